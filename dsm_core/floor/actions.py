"""A schedule as things to do, in order of time."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from dsm_core.floor.latest import slack_steps
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.melts import warm_recipe, warm_recipes
from dsm_core.plant.on_grid import plant_cap_kw
from dsm_core.schedule import Schedule
from dsm_core.schedule.fault import TOLERANCE_KW
from dsm_core.schedule.measures import interval_means
from dsm_core.schedule.schedule import furnace_start, stages_shown
from dsm_core.schedule.stage_energy import cold_openings

Switch = Literal["", "on", "change", "off"]
Begin = Literal["", "charge", "stage", "tap"]
PANEL_STEPS = 200  # a panel resolves at least this many steps up to its full power
_NOTABLY_SHORT = 0.01  # of a stage's energy


class Action(NamedTuple):
    """One line of a sheet. The furnace keeps `kw` until its next line."""

    step: int
    furnace: str
    switch: Switch
    kw: float
    begins: Begin
    stage: str  # empty once the melt has ended
    melt: int
    tonnes: float  # to tap
    until_kwh: float  # what an energy stage that begins here has drawn at its end
    is_cold: bool
    latest_step: int | None  # None if the melt has no tap left within the plan
    longer_minutes: int = 0  # what that stage takes beyond the plan, since the panel's powers are lower
    charge: str = ""  # the heat of a list, or the grade where a furnace melts several

    @property
    def words(self) -> str:
        """The instruction as the sheet prints it."""
        power = {
            "on": f"switch on at {self.kw:,.10g} kW",
            "change": f"change to {self.kw:,.10g} kW",
            "off": "switch off",
        }.get(self.switch, "")
        stage = {
            "charge": f"charge {self.charge or f'melt {self.melt}'}{', cold start' if self.is_cold else ''}",
            "tap": f"tap {self.tonnes:,g} t",
            "stage": self.stage if power else f"go on to {self.stage}",
        }.get(self.begins, "")
        parts = (stage, power) if self.switch != "off" and self.begins != "stage" else (power, stage)
        words = "; ".join(filter(None, parts))
        if self.longer_minutes:
            words += f" (go on until {self.until_kwh:,.0f} kWh, some {self.longer_minutes} min longer)"
        elif self.until_kwh:
            words += f" ({self.until_kwh:,.0f} kWh)"
        return words[0].upper() + words[1:]


def usual_panel_kw(plant: Plant) -> float:
    """A power of ten: 10 kW for a furnace of 4,000, and 1 kW for one of 475."""
    return float(10 ** math.floor(math.log10(min(unit.max_kw for unit in plant.power_units) / PANEL_STEPS)))


def on_panel(kw: float, stage: Stage, panel_kw: float) -> float:
    """Rounded down, so that no limit is passed, but not under the stage's least."""
    if kw <= TOLERANCE_KW:
        return 0.0
    rounded_kw = round(math.floor((kw + TOLERANCE_KW) / panel_kw) * panel_kw, 6)
    return float(max(rounded_kw, stage.min_kw, 0.0 if stage.may_pause else min(kw, panel_kw)))


def set_points_kw(plant: Plant, schedule: Schedule, furnace: Furnace, panel_kw: float) -> np.ndarray:
    """A furnace's power in each step, as its panel can be set in multiples of `panel_kw`.

    Where rounding down leaves a stage notably short, its last steps go up by one, as far as there is room.
    """
    plan, set_kw = schedule.furnaces[furnace.name], np.zeros(schedule.grid.steps)
    for _, item, (_, start, end) in stages_shown(plant, furnace, plan):
        set_kw[start:end] = [on_panel(kw, item.stage, panel_kw) for kw in plan.power_kw[start:end].tolist()]
        short_kw = float((plan.power_kw - set_kw)[start:end].sum())
        if short_kw > _NOTABLY_SHORT * plan.power_kw[start:end].sum() and item.stage.ramp is None:
            most_kw = np.minimum(plan.power_kw + _room_kw(plant, schedule, furnace), item.stage.max_kw)
            fits = (set_kw > 0) & (set_kw + panel_kw <= most_kw + TOLERANCE_KW)
            latest_first = start + np.flatnonzero(fits[start:end])[::-1]
            set_kw[latest_first[: round(short_kw / panel_kw)]] += panel_kw
    return set_kw


def _room_kw(plant: Plant, schedule: Schedule, furnace: Furnace) -> np.ndarray:
    """By step, the furnace's share of what its supply, the plant's cap and the plan's own peak leave free."""
    power_kw = np.array([schedule.furnaces[each.name].power_kw for each in plant.furnaces])
    on_unit = [each.power_unit == furnace.power_unit for each in plant.furnaces]
    unit_kw = next(unit.max_kw for unit in plant.power_units if unit.name == furnace.power_unit)
    total_kw = power_kw.sum(axis=0)
    mean_kw = interval_means(plant, total_kw)
    below_peak_kw = np.repeat(mean_kw.max() - mean_kw, plant.baseline_minutes // plant.step_minutes)
    free_kw = (
        unit_kw - power_kw[on_unit].sum(axis=0),
        plant_cap_kw(plant, schedule.grid) - total_kw,
        below_peak_kw[: len(total_kw)],
    )
    return np.asarray(np.min(free_kw, axis=0) / np.maximum((power_kw > TOLERANCE_KW).sum(axis=0), 1))


def _longer_minutes(planned_kw: np.ndarray, set_kw: list[float], step_minutes: int) -> int:
    """How much longer a notably short stage must run at its last set point to draw its energy."""
    short_kw, last_kw = planned_kw.sum() - sum(set_kw), next((kw for kw in reversed(set_kw) if kw), 0)
    if not last_kw or short_kw <= _NOTABLY_SHORT * planned_kw.sum():
        return 0
    return math.ceil(short_kw / last_kw * step_minutes)


def actions(plant: Plant, schedule: Schedule, panel_kw: float) -> list[Action]:
    """Within a step, power goes down before it goes up: furnaces may share a supply."""
    slack = slack_steps(plant, schedule)
    found = [
        each for f in plant.furnaces for each in _of_furnace(plant, schedule, f, panel_kw, slack[f.name])
    ]
    return [action for _, action in sorted(found, key=lambda each: (each[1].step, each[0]))]


def _charge(plant: Plant, furnace: Furnace, melt: int, recipe: str) -> str:
    if plant.is_jobbing:
        heat = plant.heat_named(recipe)
        return f"heat {heat.name}, {heat.tonnes:,g} t of {heat.recipe}"
    has_grades = plant.shifts and len(warm_recipes(plant, furnace)) > 1
    return f"melt {melt}, {warm_recipe(furnace, recipe)}" if has_grades else ""


def _of_furnace(
    plant: Plant, schedule: Schedule, furnace: Furnace, panel_kw: float, slack: list[int | None]
) -> Iterator[tuple[float, Action]]:
    """Each action with its change of power."""
    plan, start, grid = schedule.furnaces[furnace.name], furnace_start(schedule, furnace.name), schedule.grid
    set_kw = [*set_points_kw(plant, schedule, furnace, panel_kw).tolist(), 0.0]
    shown = list(stages_shown(plant, furnace, plan))
    starts, was_kw = {run.start for _, _, run in shown}, start.level_kw if start.running else 0.0
    openings = cold_openings(furnace, plan, start, grid.step_minutes) if plant.shifts else []
    cold_melts = {item.melt for index, item, _ in shown if index in openings}
    for index, (stage, melt, recipe), run in shown:
        is_found = not index and start.running and start.minutes > 0
        opens = stage == plant.recipe_named(recipe).stages[0]
        begins: Begin = "stage" if is_found else "tap" if stage.tonnes else "charge" if opens else "stage"
        had_kwh = start.energy_kwh if is_found else 0.0
        kwh = had_kwh + float(plan.power_kw[run.start : run.end].sum()) * grid.step_hours
        until_kwh, longer, span = 0.0, 0, slice(run.start, run.end)
        if stage.kind == "energy" and run.end < grid.steps:
            until_kwh, longer = kwh, _longer_minutes(plan.power_kw[span], set_kw[span], grid.step_minutes)
        is_cold = melt in cold_melts or recipe != warm_recipe(furnace, recipe)
        for step in range(run.start, run.end + (run.end not in starts and run.end < grid.steps)):
            kw, is_first = set_kw[step], step == run.start
            switch: Switch = "" if kw == was_kw else "off" if not kw else "change" if was_kw else "on"
            switch = switch or ("on" if kw and not step else "")  # a sheet must be whole in itself
            if switch or is_first:
                latest = None if (spare := slack[step]) is None else step + spare
                action = Action(step, furnace.name, switch, kw, "", stage.name, melt, 0, 0, is_cold, latest)
                if is_first:
                    action = action._replace(
                        begins=begins, tonnes=stage.tonnes, until_kwh=until_kwh, longer_minutes=longer
                    )
                if is_first and opens:
                    action = action._replace(charge=_charge(plant, furnace, melt, recipe))
                yield kw - was_kw, action._replace(stage="") if step == run.end else action
            was_kw = kw
