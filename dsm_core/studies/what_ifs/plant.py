"""What-ifs on the plant: its tonnes, its equipment and its working hours."""

import datetime as dt
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.plant import Plant, fit_melts, plant_from_dict, plant_to_dict, with_heats
from dsm_core.studies.what_ifs.what_if import OF_TODAY, Fields, Inputs, WhatIf
from dsm_core.studies.what_ifs.working_hours import earlier_start, weekend_shift, why_no_more_hours

_MOST_MELTS = 8  # that a pouring furnace might hold


def _on_plant(change: Callable[[Plant, float], Plant]) -> Callable[[Inputs, float], Fields]:
    """What-ifs are laid over anew at every edit of a scenario, so each changed plant is kept for a while."""
    kept = lru_cache(maxsize=32)(change)
    return lambda inputs, value: {"plant": kept(inputs.plant, value)}


def _with_lines(plant: Plant, change: Callable[[dict[str, Any]], dict[str, Any]], **keys: Any) -> Plant:
    data = plant_to_dict(plant)
    return plant_from_dict(data | keys | {"lines": [line | change(line) for line in data["lines"]]})


def casting(plant: Plant, percent: float) -> Plant:
    """The plant with so many percent of its tonnes, cast in the same hours."""

    def scaled(line: dict[str, Any]) -> dict[str, Any]:
        rates = [rate | {"t_per_hour": rate["t_per_hour"] * percent / 100} for rate in line["casting"]]
        dated = [each | {"tonnes": each["tonnes"] * percent / 100} for each in line.get("production", ())]
        return {"casting": rates, "production": dated}

    return fit_melts(_with_lines(plant, scaled), refit=True)


def _largest_buffer_t(plant: Plant) -> float:
    return max(line.buffer_max_t for line in plant.lines)


def _buffer(plant: Plant, tonnes: float) -> Plant:
    factor = tonnes / _largest_buffer_t(plant)
    return _with_lines(
        fit_melts(plant), lambda line: {"buffer_max_t": round(line["buffer_max_t"] * factor, 9)}
    )


def _buffer_slider_t(inputs: Inputs) -> tuple[float, float]:
    """From just above the level at the start, which a pouring furnace must be able to hold."""
    plant, largest_t = inputs.plant, _largest_buffer_t(inputs.plant)
    melt_t = max(sum(stage.tonnes for stage in recipe.stages) for recipe in plant.recipes)
    least_t = 1.001 * largest_t * max(line.buffer_start_t / line.buffer_max_t for line in plant.lines)
    return max(least_t, largest_t / 100), max(_MOST_MELTS * melt_t, 2 * largest_t)


def _most_ladles(plant: Plant) -> int:
    return max(line.ladles for line in plant.lines)


def _ladles(plant: Plant, count: float) -> Plant:
    more = int(count) - _most_ladles(plant)
    shared = {"ladles": max(1, plant.ladles + more * len(plant.lines))} if plant.ladles else {}
    return _with_lines(fit_melts(plant), lambda line: {"ladles": max(1, line["ladles"] + more)}, **shared)


def _supply(plant: Plant, percent: float) -> Plant:
    data = plant_to_dict(fit_melts(plant))
    stages = [stage for recipe in data["recipes"] for stage in recipe["stages"] if stage["kind"] == "energy"]
    for part in (*data["power_units"], *stages):
        part["max_kw"] *= percent / 100
    return plant_from_dict(data)


def _cap(plant: Plant, mw: float) -> Plant:
    return plant_from_dict(plant_to_dict(fit_melts(plant)) | {"max_kw": 1000 * mw})


def _caps_mw(inputs: Inputs) -> list[float]:
    used = {furnace.power_unit for furnace in inputs.plant.furnaces}
    most_mw = sum(unit.max_kw for unit in inputs.plant.power_units if unit.name in used) / 1000
    return [most_mw * share for share in (0.6, 0.7, 0.8, 0.9, 1)]


def _weekend(inputs: Inputs, hours: float) -> Fields:
    """The tonnes stay the same over the last twelve months of the prices."""
    last = max(inputs.prices.dates(inputs.plant.timezone), default=inputs.grid.date)
    return {"plant": weekend_shift(inputs.plant, hours, last - dt.timedelta(days=364))}


def _wider_windows(plant: Plant, hours: float) -> Plant:
    """Each window opens as much earlier as it closes later, and reaches into no other day."""
    half, heats = dt.timedelta(minutes=round(30 * hours)), []
    for heat in plant.heats:
        first, last = heat.pour_from, heat.pour_by
        midnight = dt.datetime.combine((last - dt.timedelta(seconds=1)).date(), dt.time()) + dt.timedelta(
            days=1
        )
        wider = max(first - half, dt.datetime.combine(first.date(), dt.time())), min(last + half, midnight)
        heats.append(heat.model_copy(update=dict(zip(("pour_from", "pour_by"), wider, strict=True))))
    move_minutes = min(plant.move_minutes + round(30 * hours), MINUTES_PER_DAY)
    return with_heats(plant.model_copy(update={"move_minutes": move_minutes}), heats)


def _why_no_line(inputs: Inputs) -> str:
    return "The plant has no casting line: it pours a list of heats." if inputs.plant.is_jobbing else ""


# Tonnes come first, so that a repeating day's melts are fitted to them before the plant's limits change.
PLANT_WHAT_IFS = {
    "casting_rate": WhatIf(
        "Tonnes cast",
        OF_TODAY,
        "Every line casts so much, in the same hours. Compare the cost of a tonne.",
        _on_plant(casting),
        lambda inputs: 100,
        lambda inputs: (70, 85, 100, 115, 130),
        least=1,
        most=1000,
        why_idle=_why_no_line,
        slider=lambda inputs: (50, 150),
    ),
    "wider_windows": WhatIf(
        "Wider windows",
        "h",
        "Each heat may be poured half of this earlier, and half of it later, within its day.",
        _on_plant(_wider_windows),
        lambda inputs: 0,
        lambda inputs: (0, 1, 2, 4, 8),
        most=48,
        why_idle=lambda inputs: (
            "" if inputs.plant.is_jobbing else "The plant has casting lines, and no list of heats."
        ),
        slider=lambda inputs: (0, 8),
    ),
    "weekend_shift": WhatIf(
        "Weekend shift",
        "h",
        "A shift on Saturday takes its share of the casting, so the year's tonnes stay the same.",
        _weekend,
        lambda inputs: 0,
        lambda inputs: (0, 8),
        most=24,
        why_idle=lambda inputs: _why_no_line(inputs) or why_no_more_hours(inputs.plant),
    ),
    "earlier_start": WhatIf(
        "Earlier start",
        "h",
        "Melting may begin so much earlier after each rest. Casting keeps its hours.",
        _on_plant(earlier_start),
        lambda inputs: 0,
        lambda inputs: (0, 1, 2),
        most=24,
        why_idle=lambda inputs: why_no_more_hours(inputs.plant),
    ),
    "buffer": WhatIf(
        "Pouring furnace",
        "t",
        "The most that it holds. Several change in proportion to the largest.",
        _on_plant(_buffer),
        lambda inputs: _largest_buffer_t(inputs.plant),
        lambda inputs: [_largest_buffer_t(inputs.plant) * factor for factor in (0.7, 0.8, 1, 1.2, 1.6)],
        least=0.001,
        why_idle=_why_no_line,
        slider=_buffer_slider_t,
    ),
    "ladles": WhatIf(
        "Ladles",
        "per line",
        "On the line that has most; the others gain or lose as many.",
        _on_plant(_ladles),
        lambda inputs: _most_ladles(inputs.plant),
        lambda inputs: range(max(1, _most_ladles(inputs.plant) - 1), _most_ladles(inputs.plant) + 2),
        least=1,
        most=1000,
        whole=True,
        why_idle=_why_no_line,
    ),
    "supply": WhatIf(
        "Power supply",
        OF_TODAY,
        "The most power of every supply, and of every stage that heats.",
        _on_plant(_supply),
        lambda inputs: 100,
        lambda inputs: (80, 90, 100, 125, 150),
        least=1,
        most=2000,
    ),
    "power_cap": WhatIf(
        "Peak power cap",
        "MW",
        "For all melting furnaces together. Give a peak charge to see the best cap.",
        _on_plant(_cap),
        lambda inputs: inputs.plant.max_kw and inputs.plant.max_kw / 1000,
        _caps_mw,
        least=0.001,
    ),
}
