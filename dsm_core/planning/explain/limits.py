"""The shared limits of a plant as settings that can be eased, and what a schedule asks of each."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.grades import changeover_t, grades_of
from dsm_core.plant.melts import all_recipes, window_grades
from dsm_core.plant.on_grid import cast_t, day_run, plant_cap_kw
from dsm_core.schedule import Schedule, buffer_t
from dsm_core.schedule.measures import crew_held, ladles_away, power_of

# Solver dust, well within the checker's tolerances.
_DUST = {"kW": 1e-3, "t": 2e-7, "": 0.0}


class Setting(NamedTuple):
    """One number of the plant file: `key` of `plant.section[position]`, or of the plant itself."""

    rule: str
    label: str
    section: str | None
    position: int
    key: str
    unit: str
    now: float
    loosest: float  # where it cannot bind, or cannot be eased further
    scale: float  # a change of this size counts as 100 %

    @property
    def sign(self) -> int:
        """Which way eases it."""
        return -1 if self.rule == "buffer_min" else 1

    def share(self, value: float) -> float:
        """How far a value eases the limit, as a share of its `scale`."""
        return self.sign * (value - self.now) / self.scale

    def rounded(self, value: float) -> float:
        """Whole ladles, tenths of a tonne or three digits of power, on the eased side."""
        digits = {"kW": min(0, 2 - math.floor(math.log10(max(value, 1)))), "t": 1, "": 0}[self.unit]
        grains = math.ceil((self.sign * value - _DUST[self.unit]) * 10.0**digits)
        return round(self.sign * grains / 10.0**digits, 1)

    def exceeded(self, use: np.ndarray) -> np.ndarray:
        """Whether each step's use breaks the limit as it is now."""
        return self.sign * (use - self.now) > _DUST[self.unit]


Values = Mapping[Setting, float]


def settings_of(plant: Plant) -> list[Setting]:
    """Every shared limit that can be eased; those easiest for a foundry to change come first."""
    found = [*_plant_power(plant), *_ladles(plant), *_crews(plant), *_buffers(plant), *_power_units(plant)]
    return [setting for setting in found if setting.share(setting.loosest) > 0]


def eased(plant: Plant, values: Values) -> Plant:
    """The plant with these values in place of its own."""
    for setting, value in values.items():
        update: dict[str, Any] = {setting.key: value if setting.unit else int(value)}
        if setting.key == "switched":  # its value counts the furnaces that are on at once
            update = {setting.key: value <= 1}
        if setting.section:
            parts = list(getattr(plant, setting.section))
            parts[setting.position] = parts[setting.position].model_copy(update=update)
            update = {setting.section: tuple(parts)}
        plant = plant.model_copy(update=update)
    return plant


def furnaces_under(plant: Plant, setting: Setting) -> list[Furnace]:
    """The furnaces that a limit holds for."""
    if setting.section not in ("lines", "power_units"):
        return list(plant.furnaces)
    name = getattr(plant, setting.section)[setting.position].name
    return [f for f in plant.furnaces if name == (f.line if setting.section == "lines" else f.power_unit)]


def holds_in(plant: Plant, setting: Setting, grid: DayGrid) -> np.ndarray:
    """The steps in which the limit applies."""
    if setting.section != "power_windows":
        return np.ones(grid.steps, bool)
    alone = {"max_kw": None, "power_windows": (plant.power_windows[setting.position],)}
    return np.isfinite(plant_cap_kw(plant.model_copy(update=alone), grid))


def use_of(plant: Plant, setting: Setting, schedule: Schedule) -> np.ndarray:
    """What the limit is held against in each step."""
    if setting.unit == "kW":
        return power_of(schedule, furnaces_under(plant, setting)) * holds_in(plant, setting, schedule.grid)
    if setting.key == "switched":
        return np.sum(
            [power_of(schedule, [furnace]) > 0 for furnace in furnaces_under(plant, setting)], axis=0
        )
    if setting.section == "crews":
        return crew_held(plant, schedule, plant.crews[setting.position])
    if setting.section is None:
        return np.sum([ladles_away(plant, schedule, line) for line in plant.lines], axis=0)
    line = plant.lines[setting.position]
    if setting.rule == "line_ladles":
        return ladles_away(plant, schedule, line)
    level_t = buffer_t(plant, schedule, line.name)
    if setting.rule == "changeover":
        grades = grades_of(plant, line, schedule.grid)
        is_last = np.isin(np.arange(schedule.grid.steps) + 1, grades.changes if grades else ())
        return np.asarray((level_t - cast_t(plant, line, schedule.grid)) * is_last)
    return level_t - cast_t(plant, line, schedule.grid) if setting.rule == "buffer_min" else level_t


def needed(plant: Plant, settings: Iterable[Setting], schedule: Schedule) -> Values:
    """The least values that the schedule keeps, for those of the settings that it exceeds."""
    uses = {setting: use_of(plant, setting, schedule) for setting in settings}
    return {
        setting: setting.rounded(float(setting.sign * (setting.sign * use).max()))
        for setting, use in uses.items()
        if setting.exceeded(use).any()
    }


def _stages(plant: Plant, furnace: Furnace) -> list[Stage]:
    """Those of a day that repeats; with shifts, those of each melt that it may make."""
    if not plant.shifts:
        return [item.stage for item in day_run(plant, furnace)]
    return [stage for name in all_recipes(plant, furnace) for stage in plant.recipe_named(name).stages]


def _top_kw(plant: Plant, furnace: Furnace) -> float:
    return max(
        (stage.reheat.max_kw if stage.reheat else stage.max_kw for stage in _stages(plant, furnace)),
        default=0.0,
    )


def _tapped_t(plant: Plant, line: str | None = None) -> list[float]:
    furnaces = (furnace for furnace in plant.furnaces if line in (None, furnace.line))
    return [stage.tonnes for furnace in furnaces for stage in _stages(plant, furnace) if stage.kind == "tap"]


def _plant_power(plant: Plant) -> Iterator[Setting]:
    top_kw = [_top_kw(plant, furnace) for furnace in plant.furnaces]
    caps: list[tuple[str, str | None, int, float | None]] = [
        (f"max_kw of the power window {window.start} to {window.end}", "power_windows", index, window.max_kw)
        for index, window in enumerate(plant.power_windows)
    ]
    for label, section, index, kw in [*caps, ("the plant's max_kw", None, 0, plant.max_kw)]:
        if kw is not None:
            scale_kw = max(1.0, kw, *top_kw)
            yield Setting("plant_power", label, section, index, "max_kw", "kW", kw, sum(top_kw), scale_kw)


def _power_units(plant: Plant) -> Iterator[Setting]:
    for index, unit in enumerate(plant.power_units):
        top_kw = sum(_top_kw(plant, furnace) for furnace in plant.furnaces if furnace.power_unit == unit.name)
        label, kw = f"max_kw of power unit {unit.name}", unit.max_kw
        yield Setting("power_unit", label, "power_units", index, "max_kw", "kW", kw, top_kw, kw)
        if unit.switched:
            count = sum(furnace.power_unit == unit.name for furnace in plant.furnaces)
            label = f"switched of power unit {unit.name}"
            yield Setting("switched", label, "power_units", index, "switched", "", 1, count, 1)


def _crews(plant: Plant) -> Iterator[Setting]:
    for index, crew in enumerate(plant.crews):
        label, most = f"count of crew {crew.name}", len(plant.furnaces)
        yield Setting("crew", label, "crews", index, "count", "", crew.count, most, crew.count)


def _ladles(plant: Plant) -> Iterator[Setting]:
    if count := plant.ladles:
        taps = len(_tapped_t(plant))
        yield Setting("plant_ladles", "the plant's ladles", None, 0, "ladles", "", count, taps, count)
    for index, line in enumerate(plant.lines):
        label, taps = f"ladles of line {line.name}", len(_tapped_t(plant, line.name))
        yield Setting("line_ladles", label, "lines", index, "ladles", "", line.ladles, taps, line.ladles)


def _buffers(plant: Plant) -> Iterator[Setting]:
    for index, line in enumerate(plant.lines):
        ladles_t = _tapped_t(plant, line.name)
        scale_t = max(line.buffer_max_t - line.buffer_min_t, 1.0, *ladles_t)
        most_t = line.buffer_start_t + sum(ladles_t)
        if plant.shifts:  # room for a day's casting
            most_t += line.buffer_max_t + 24 * max((rate.t_per_hour for rate in line.casting), default=0)
        for rule, loosest_t in (("buffer_max", most_t), ("buffer_min", 0.0)):
            key = f"{rule}_t"
            label = f"{key} of line {line.name}"
            yield Setting(rule, label, "lines", index, key, "t", getattr(line, key), loosest_t, scale_t)
        if len(set(window_grades(plant, line))) > 1:
            label, now_t = f"changeover_t of line {line.name}", changeover_t(plant, line)
            yield Setting("changeover", label, "lines", index, "changeover_t", "t", now_t, most_t, scale_t)
