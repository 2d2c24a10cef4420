"""Small synthetic plants on a working week, on which the method is measured.

`benchmarks.dispatch` shows that each can run a week from a cold Monday.
"""

from typing import Any

from benchmarks.random_shift_plants import ShiftCase, random_shift_case
from dsm_core.plant import Plant, plant_from_dict

__all__ = ["ShiftCase", "random_shift_case", "small_shift_plants"]

Table = dict[str, Any]


def small_shift_plants() -> list[Plant]:
    """Two to four furnaces; day and night shifts; small and large buffers; switched, shared, own supplies."""
    crane, deck = {"name": "crane", "count": 1}, {"name": "deck", "count": 1}
    return [
        _plant(
            "Jobbing iron: one shift, two furnaces on a switched supply",
            _recipes(tonnes=3, taps=2, kw=2200, crew="deck"),
            _line(2, 10, 6, [_casting("mon-fri", "08:00", "15:30", 2.2)]),
            [_unit(2200, furnaces=2, switched=True)],
            shifts=[_window("mon-fri", "05:00", "16:00")],
            crews=[deck | {"breaks": [_window("mon-fri", "11:30", "12:00")]}],
        ),
        _plant(
            "Aluminium: two small furnaces, a small buffer",
            _recipes(tonnes=0.55, taps=1, kw=475, kwh_per_t=1000, cold_share=0.06, crew="deck"),
            _line(0.2, 1.4, 0.9, [_casting("mon-fri", "09:00", "20:00", 0.3)], holding_kw=25),
            [_unit(475, furnaces=2, switched=True)],
            shifts=[_window("mon-fri", "06:00", "21:00")],
            crews=[deck],
            cold_after_minutes=180,
        ),
        _plant(
            "Night melting: a shift across midnight fills a large buffer for the day",
            _recipes(tonnes=8, taps=2, kw=5000, crew="crane"),
            _line(8, 70, 58, [_casting("mon-fri", "07:00", "17:00", 4.5)], holding_kw=220),
            [_unit(6000, furnaces=2)],
            shifts=[_window("mon-fri", "20:00", "10:00")],
            crews=[crane],
        ),
        _plant(
            "Steel shot: three furnaces with their own supplies, two shifts",
            _recipes(tonnes=6, taps=2, kw=5000, kwh_per_t=540, crew="crane"),
            _line(3, 24, 12, [_casting("mon-fri", "07:00", "22:00", 7)], ladles=2),
            [_unit(5000), _unit(5000), _unit(5000)],
            shifts=[_window("mon-fri", "05:00", "22:00")],
            crews=[crane],
        ),
        _plant(
            "Engine blocks: four furnaces on two shared supplies, round the clock on weekdays",
            _recipes(tonnes=14, taps=3, kw=8000, ramp=True),
            _line(12, 60, 32, [_casting("mon-fri", "06:00", "06:00", 15)], ladles=2, holding_kw=175),
            [_unit(8000, furnaces=2), _unit(8000, furnaces=2)],
            shifts=[_window("mon", "01:00", "06:00"), _window("mon-fri", "06:00", "06:00")],
            cold_after_minutes=360,
        ),
        _plant(
            "Ductile iron: a late shift across midnight, three furnaces, a small buffer",
            _recipes(tonnes=2, taps=2, kw=1600, crew="deck"),
            _line(1, 5, 3, [_casting("mon-fri", "14:00", "01:30", 1.8)]),
            [_unit(2400, furnaces=3)],
            shifts=[_window("mon-fri", "12:00", "02:00")],
            crews=[deck | {"count": 2, "breaks": [_window("mon-fri", "19:00", "19:20")]}],
        ),
        _plant(
            "Pipe fittings: four furnaces on two switched supplies under a site cap, Saturday morning too",
            _recipes(tonnes=4, taps=2, kw=2800, crew="deck"),
            _line(
                4,
                30,
                16,
                [_casting("mon-fri", "06:30", "21:30", 4.5), _casting("sat", "06:30", "12:00", 3)],
                ladles=2,
            ),
            [_unit(2800, furnaces=2, switched=True), _unit(2800, furnaces=2, switched=True)],
            shifts=[_window("mon-fri", "04:00", "22:00"), _window("sat", "04:00", "12:00")],
            crews=[deck | {"count": 2}],
            power_windows=[{"from": "17:00", "to": "19:00", "max_kw": 2800}],
        ),
        _plant(
            "Heavy castings: two large furnaces that may melt unattended, a long day",
            _recipes(tonnes=12, taps=2, kw=3500, crew="crane", unattended=True),
            _line(
                4, 40, 22, [_casting("mon-thu", "08:00", "18:00", 3), _casting("fri", "08:00", "14:00", 3)]
            ),
            [_unit(4500, furnaces=2)],
            shifts=[_window("mon-fri", "06:00", "19:00")],
            crews=[crane | {"breaks": [_window("mon-fri", "12:00", "12:45")]}],
            cold_after_minutes=600,
            hold_minutes=30,
        ),
    ]


def _window(days: str, start: str, end: str) -> Table:
    return {"days": days, "from": start, "to": end}


def _casting(days: str, start: str, end: str, t_per_hour: float) -> Table:
    return _window(days, start, end) | {"t_per_hour": t_per_hour}


def _unit(max_kw: float, furnaces: int = 1, switched: bool = False) -> tuple[Table, int]:
    return {"max_kw": max_kw, "switched": switched}, furnaces


def _line(min_t: float, max_t: float, start_t: float, casting: list[Table], **keys: float) -> Table:
    buffer = {"buffer_min_t": min_t, "buffer_max_t": max_t, "buffer_start_t": start_t}
    ladles = {"ladles": 1, "ladle_travel_minutes": 5, "ladle_round_trip_minutes": 10}
    return {"name": "A", "casting": casting, "holding_kw": 60, "holding_kw_per_t": 4} | buffer | ladles | keys


def _recipes(
    tonnes: float,
    taps: int,
    kw: float,
    kwh_per_t: float = 560,
    cold_share: float = 0.18,
    crew: str | None = None,
    ramp: bool = False,
    unattended: bool = False,
) -> list[Table]:
    """A warm recipe, and a cold one that takes `cold_share` more energy at three quarters of the power."""
    by_crew, loss_kw = {"crew": crew} if crew else {}, round(14 * tonnes + 10)
    heat = {"kind": "energy", "min_kw": round(kw / 10), "max_kw": kw, "loss_kw": loss_kw}
    tap = {"kind": "tap", "tonnes": round(tonnes / taps, 3), "min_minutes": 10, "max_minutes": 25} | by_crew

    def stages(more: float, melting_kw: float) -> list[Table]:
        kwh = round(tonnes * kwh_per_t * (0.93 + more))
        melting: Table = {
            "energy_kwh": kwh,
            "max_kw": melting_kw,
            "max_minutes": 5 * round(27 * kwh / melting_kw),
        }
        if ramp:
            melting["ramp"] = {"start_kw": 0.5 * melting_kw, "kw_per_minute": 0.06 * melting_kw}
        return [
            {"name": "loading", "kind": "time", "min_minutes": 15 if tonnes > 2 else 10} | by_crew,
            {"name": "melting", **heat, **melting, "unattended": unattended},
            {"name": "analysis", "kind": "time", "min_minutes": 10, "max_minutes": 45, "loss_kw": loss_kw},
            {
                "name": "overheating",
                **heat,
                "energy_kwh": round(0.07 * tonnes * kwh_per_t),
                "max_minutes": 25,
            },
            *({"name": f"tapping {number + 1}"} | tap for number in range(taps)),
        ]

    return [
        {"name": "warm", "stages": stages(0, kw)},
        {"name": "cold", "stages": stages(cold_share, 0.75 * kw)},
    ]


def _plant(
    name: str,
    recipes: list[Table],
    line: Table,
    units: list[tuple[Table, int]],
    cold_after_minutes: int = 240,
    **keys: Any,
) -> Plant:
    supplies = [f"PU{number}" for number, (_, count) in enumerate(units, 1) for _ in range(count)]
    cold_start = {"after_minutes": cold_after_minutes, "recipe": "cold"}
    furnaces = [
        {"name": f"F{number}", "line": "A", "power_unit": supply, "recipe": "warm", "cold_start": cold_start}
        for number, supply in enumerate(supplies, 1)
    ]
    power_units = [{"name": f"PU{number}"} | unit for number, (unit, _) in enumerate(units, 1)]
    about = {"format": 2, "name": name, "synthetic": True, "timezone": "Europe/Copenhagen"}
    parts = {"recipes": recipes, "power_units": power_units, "lines": [line], "furnaces": furnaces}
    return plant_from_dict(about | parts | keys)
