"""A whole plant from a few answers, and the list of what had to be assumed for it."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.plant import Plant, plant_from_dict
from dsm_core.studies.start.answers import SHIFT_HOURS, WORKING_DAYS, Answers
from dsm_core.studies.start.jobbing import jobbing_shop, with_stand_in_line

COLD_AFTER_MINUTES = 240
COLD_ENERGY = 1.18  # times that of a warm melt
COLD_POWER = 0.75  # of the supply, so as to spare the lining
OVERHEATING_SHARE = 0.07  # of a melt's energy
ANALYSIS_MINUTES = 10
_CREW, _LINE = "melt deck", "Casting line"
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


class Built(NamedTuple):
    """A plant, and a sentence for each thing in it that was not asked."""

    plant: Plant
    assumed: tuple[str, ...]


class _Melt(NamedTuple):
    tonnes: float
    kw: float
    kwh: float  # net of losses
    loss_kw: float
    loading_minutes: int
    taps: int
    tap_minutes: int

    def minutes(self, cold: bool) -> float:
        """From loading to the first tap, at full power."""
        heating_minutes = 60 * self.kwh / self.kw * (COLD_ENERGY / COLD_POWER if cold else 1)
        return self.loading_minutes + heating_minutes + ANALYSIS_MINUTES + 10


def build_plant(answers: Answers) -> Built:
    """A plant with shifts, and one casting line or the list of heats of a usual week.

    Raises `InputError` for answers missing or out of range.
    """
    if missing := answers.missing():
        raise InputError(f"Still needed: {', '.join(missing)}.")
    if doubts := answers.doubts():
        raise InputError(" ".join(doubts))
    if not answers.has_pouring_furnace:
        lined = build_plant(replace(with_stand_in_line(answers), holiday_country="", closed_weeks=()))
        plant, assumed = jobbing_shop(lined.plant, answers)
        cold = (
            f"After {COLD_AFTER_MINUTES // 60} hours empty a furnace takes {COLD_ENERGY - 1:.0%} more energy."
        )
        return Built(plant, (*lined.assumed[:-3], cold, assumed))
    return _with_a_line(answers)


def _with_a_line(answers: Answers) -> Built:
    count, pouring_t, melt = int(answers.furnaces or 0), float(answers.pouring_t or 0), _melt(answers)
    on_a_supply, pairs = 1 if answers.supply == "own" else 2, math.ceil(count / 2)
    shift_minutes = 60 * SHIFT_HOURS * answers.shifts
    lead_minutes = min(30 * math.ceil(melt.minutes(cold=True) / 30 + 0.5), shift_minutes // 2)
    supplies = [f"Supply {number + 1}" for number in range(math.ceil(count / on_a_supply))]
    cold = {"after_minutes": COLD_AFTER_MINUTES, "recipe": f"{answers.metal}, cold lining"}
    line = {
        "name": _LINE,
        "buffer_min_t": _rounded(pouring_t / 6),
        "buffer_max_t": pouring_t,
        "buffer_start_t": _rounded(pouring_t / 2),
        "holding_kw": _rounded(13 * pouring_t ** (2 / 3)),  # it loses heat through its surface
        "holding_kw_per_t": 4,
        "ladles": pairs,
        "ladle_travel_minutes": 5,
        "ladle_round_trip_minutes": melt.tap_minutes,
        "casting": _casting(answers, lead_minutes),
    }
    plant = {
        "format": 3,
        "name": answers.name.strip() or Answers.name,
        "timezone": answers.timezone,
        "closed_weeks": list(answers.closed_weeks),
        **({"holiday_country": answers.holiday_country} if answers.holiday_country else {}),
        "shifts": [_window(answers.days, 60 * answers.start_hour, shift_minutes)],
        "crews": [{"name": _CREW, "count": pairs}],
        "recipes": [_recipe(answers.metal, melt, False), _recipe(str(cold["recipe"]), melt, True)],
        "power_units": [
            {"name": name, "max_kw": melt.kw, "switched": answers.supply == "in turn"} for name in supplies
        ],
        "lines": [line],
        "furnaces": [
            {"name": f"F{at + 1}", "line": _LINE, "power_unit": supplies[at // on_a_supply]}
            | {"recipe": answers.metal, "cold_start": cold}
            for at in range(count)
        ],
    }
    built = plant_from_dict(plant)
    return Built(built, _assumed(answers, built, melt, lead_minutes))


def tightest_part(answers: Answers) -> str:
    """Which part of the shop limits its tonnes, with the figures. Raises as `build_plant` does."""
    has_line = answers.has_pouring_furnace
    answers = answers if has_line else with_stand_in_line(answers)
    plant, melt = build_plant(answers).plant, _melt(answers)
    handling_minutes = melt.loading_minutes + melt.taps * melt.tap_minutes
    heating_minutes = 60 * answers.melting_kwh_t * melt.tonnes / melt.kw
    melts_a_minute = {
        "The power supply": len(plant.power_units) / heating_minutes,
        "The number of furnaces": len(plant.furnaces)
        / (handling_minutes + heating_minutes + ANALYSIS_MINUTES),
        "Loading and tapping": plant.crews[0].count / handling_minutes,
    }
    part = min(melts_a_minute, key=melts_a_minute.__getitem__)
    most_t = melts_a_minute[part] * 60 * SHIFT_HOURS * answers.shifts * melt.tonnes
    words = f"{part} allows about {most_t:,.0f} t a day with no pause at all."
    if most_t < float(answers.tonnes_a_day or 0):
        return words
    return f"{words} But cold starts and waits take time, and the pouring furnace has to bridge them."


def _melt(answers: Answers) -> _Melt:
    tonnes, kw = float(answers.furnace_t or 0), float(answers.supply_kw or 0)
    small = tonnes < 2
    brisk = small or answers.brisk
    # A ladle must find room in the pouring furnace without running it dry first.
    taps = min(8, max(1 if small else 3, math.ceil(4 * tonnes / float(answers.pouring_t or 0))))
    gross_kwh, loss_kw = answers.melting_kwh_t * tonnes, min(_rounded(32 * tonnes ** (2 / 3)), kw / 20)
    lost_kwh = min(loss_kw * (gross_kwh / kw + ANALYSIS_MINUTES / 60), gross_kwh / 4)
    return _Melt(tonnes, kw, gross_kwh - lost_kwh, loss_kw, 10 if brisk else 15, taps, 5 if brisk else 10)


def _recipe(name: str, melt: _Melt, cold: bool) -> dict[str, Any]:
    def heating(name: str, kwh: float, kw: float, slowest: float) -> dict[str, Any]:
        longest_minutes = max(15, 5 * math.ceil(slowest * 60 * kwh / kw / 5))
        power = {"min_kw": _rounded(melt.kw / 10), "max_kw": kw, "loss_kw": melt.loss_kw}
        return {
            "name": name,
            "kind": "energy",
            "energy_kwh": round(kwh),
            "max_minutes": longest_minutes,
        } | power

    overheating_kwh = OVERHEATING_SHARE * melt.kwh
    melting_kwh = melt.kwh * (COLD_ENERGY if cold else 1) - overheating_kwh
    analysis = {"min_minutes": ANALYSIS_MINUTES, "max_minutes": 45, "loss_kw": melt.loss_kw}
    tap = {"kind": "tap", "tonnes": round(melt.tonnes / melt.taps, 4), "min_minutes": melt.tap_minutes}
    stages = [
        {"name": "loading", "kind": "time", "min_minutes": melt.loading_minutes, "crew": _CREW},
        heating("melting", melting_kwh, melt.kw * (COLD_POWER if cold else 1), 2.5),
        {"name": "analysis", "kind": "time"} | analysis,
        heating("overheating", overheating_kwh, melt.kw, 3),
        *({"name": f"tapping {n + 1}", "max_minutes": 20, "crew": _CREW} | tap for n in range(melt.taps)),
    ]
    return {"name": name, "stages": stages}


def _casting(answers: Answers, lead_minutes: int) -> list[dict[str, Any]]:
    """Evenly, from when the first cold melt is ready until work ends."""
    start, minutes = 60 * answers.start_hour, 60 * SHIFT_HOURS * answers.shifts
    last = WORKING_DAYS[answers.days] - 1

    def rate(first_day: int, last_day: int, waits_minutes: int) -> dict[str, Any]:
        later = (start + waits_minutes) // MINUTES_PER_DAY  # then the window belongs to the next day
        days = "-".join(dict.fromkeys(_WEEKDAYS[(day + later) % 7] for day in (first_day, last_day)))
        return _window(days, start + waits_minutes, minutes - waits_minutes)

    if answers.shifts < 3:
        windows, hours = [rate(0, last, lead_minutes)], (minutes - lead_minutes) / 60
    elif last < 6:
        windows, hours = [rate(0, 0, lead_minutes), rate(1, last, 0)], 24 - lead_minutes / 60 / (last + 1)
    else:
        windows, hours = [rate(0, last, 0)], 24
    return [window | {"t_per_hour": round(float(answers.tonnes_a_day or 0) / hours, 4)} for window in windows]


def _window(days: str, start_minute: int, minutes: int) -> dict[str, Any]:
    start, end = (divmod(minute % MINUTES_PER_DAY, 60) for minute in (start_minute, start_minute + minutes))
    return {"days": days, "from": "{:02}:{:02}".format(*start), "to": "{:02}:{:02}".format(*end)}


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _assumed(answers: Answers, plant: Plant, melt: _Melt, lead_minutes: int) -> tuple[str, ...]:
    line, pairs = plant.lines[0], plant.crews[0].count
    never_rests = answers.shifts == 3 and WORKING_DAYS[answers.days] == 7
    when = (
        "around the clock"
        if never_rests
        else f"from {lead_minutes} minutes after a cold start to the end of work"
    )
    energy = f"Melting {answers.metal} takes {answers.melting_kwh_t:,g} kWh/t with its losses."
    return (
        *([energy] if answers.kwh_per_t is None else []),
        f"A melt is loaded in {melt.loading_minutes} minutes, is heated for {60 * melt.kwh / melt.kw:,.0f} "
        "at full power or more slowly, and may wait up to 45 for its analysis. It loses "
        f"{melt.loss_kw:,g} kW of heat.",
        f"It is tapped in ladles of {melt.tonnes / melt.taps:,.3g} t, each in {melt.tap_minutes} minutes. "
        f"Crews that load and tap, and ladles: {pairs} of each, with no breaks.",
        f"After {COLD_AFTER_MINUTES // 60} hours empty a furnace is cold, and takes {COLD_ENERGY - 1:.0%} "
        f"more energy at {COLD_POWER:.0%} of the power.",
        f"One line casts an even {line.casting[0].t_per_hour:,.3g} t/h, {when}.",
        f"The pouring furnace keeps a heel of {line.buffer_min_t:,g} t, and {plant.safety_minutes:g} minutes "
        f"of casting on top as a safety margin. It draws {line.holding_kw:,g} kW and "
        f"{line.holding_kw_per_t:g} kW for each tonne in it, day and night.",
    )
