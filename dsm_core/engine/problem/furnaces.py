"""The stage table: for each furnace, what it must run and the melts that it may."""

from collections.abc import Container, Sequence

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.engine.problem.problem import Label
from dsm_core.engine.problem.stages import (
    END,
    ENDLESS,
    ENERGY,
    STAGE,
    TAP,
    TIME,
    Progress,
    bare_row,
    link,
    resume,
    stage_row,
)
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.melts import MeltChoice, cold_melt, warm_recipe, warm_recipes
from dsm_core.plant.on_grid import day_run, hold_steps, steps_up, warm_steps
from dsm_core.schedule import FurnaceState, State


def stage_table(
    plant: Plant, furnaces: Sequence[Furnace], state: State | None, heats: Container[str] = ()
) -> tuple[np.ndarray, tuple[Label, ...]]:
    """The rows, and the names that their `label` points to. With no `state`, the day that repeats.

    Of a list of heats, only those named in `heats` get optional melts.
    """
    labels = {Label("", ""): 0}
    tables = [np.zeros(0, STAGE)]
    for index, furnace in enumerate(furnaces):
        rows = _FurnaceRows(plant, furnace, labels)
        if state is None:
            parts = [rows.fixed_day()]
        else:
            recipes = [name for name in warm_recipes(plant, furnace) if name in heats or not plant.is_jobbing]
            parts = rows.from_state(state.furnaces[furnace.name], recipes)
        tables.append(np.concatenate([*parts, bare_row(END)[None]], dtype=STAGE))
        tables[-1]["furnace"] = index
    return link(np.concatenate(tables, dtype=STAGE)), tuple(labels)


class _FurnaceRows:
    def __init__(self, plant: Plant, furnace: Furnace, labels: dict[Label, int]) -> None:
        self.plant, self.furnace, self.labels, self.minutes = plant, furnace, labels, plant.step_minutes

    def fixed_day(self) -> np.ndarray:
        run = day_run(self.plant, self.furnace)
        rows = self._rows([(item.stage, item.recipe) for item in run])
        rows["melt"] = [item.melt for item in run]
        return rows

    def from_state(self, state: FurnaceState, recipes: Sequence[str]) -> list[np.ndarray]:
        """The rest of a melt under way; then for each recipe the warm melt and the cold one."""
        furnace, warm = self.furnace, ENDLESS
        stood = round(min((state.empty_minutes or 0) / self.minutes, ENDLESS))
        parts = [] if state.empty_minutes is not None else [self._rest_of_melt(state)]
        if furnace.cold_start:
            warm = min(warm_steps(furnace, self.minutes), ENDLESS - 2)
        stood = min(stood, warm + 1) if furnace.cold_start else 0
        for recipe in recipes:
            parts.append(self._melt(MeltChoice(recipe), 0, warm, stood))
            if furnace.cold_start:
                parts.append(self._melt(cold_melt(self.plant, furnace, recipe), warm + 1, ENDLESS, stood))
        return parts

    def _melt(self, melt: MeltChoice, least_empty: int, most_empty: int, stood: int) -> np.ndarray:
        """Whether a melt is warm or cold is only a matter of how long its empty row may last."""
        empty = bare_row(TIME, least_empty, most_empty)
        empty["empty"], empty["stood_steps"] = True, stood
        rows = np.concatenate([empty[None], self._recipe(*melt)], dtype=STAGE)
        rows["optional"] = True
        return rows

    def _rest_of_melt(self, state: FurnaceState) -> np.ndarray:
        rows, hours = self._recipe(str(state.recipe))[state.stage :], self.minutes / 60
        row = rows[0]
        steps, powered, kept = (
            round(minutes / self.minutes)
            for minutes in (state.minutes, state.powered_minutes, state.level_minutes)
        )
        ramp_kw = row["ramp_start_kw"] + row["ramp_kw_per_step"] * powered
        is_free = not kept or state.level_kw >= ramp_kw - 1e-3
        level = (-1.0, 0) if is_free else (max(state.level_kw, 0.0), max(int(row["hold_steps"]) - kept, 0))
        resume(rows, Progress(steps, state.energy_kwh / hours, state.owed_kwh / hours, powered, *level))
        return rows

    def _recipe(self, name: str, extra_kwh: float = 0.0) -> np.ndarray:
        stages = list(self.plant.recipe_named(name).stages)
        first = next((place for place, stage in enumerate(stages) if stage.kind == "energy"), None)
        if extra_kwh and first is not None:
            stages[first] = stages[first].model_copy(
                update={"energy_kwh": stages[first].energy_kwh + extra_kwh}
            )
        rows = self._rows([(stage, name) for stage in stages])
        if not self.plant.is_jobbing:
            grades = [recipe.name for recipe in self.plant.recipes]
            rows["grade"][rows["kind"] == TAP] = grades.index(warm_recipe(self.furnace, name))
        # Each duration of a stage that costs energy is tried, so none is planned to drag on for days.
        costly = (rows["max_kw"] > 0) | (rows["loss_kw"] > 0)
        longest = np.minimum(rows["max_steps"], rows["min_steps"] + MINUTES_PER_DAY // self.minutes)
        rows["max_steps"] = np.where(costly, longest, rows["max_steps"])
        return rows

    def _rows(self, stages: Sequence[tuple[Stage, str]]) -> np.ndarray:
        plant, furnace = self.plant, self.furnace
        unit_kw = next(unit.max_kw for unit in plant.power_units if unit.name == furnace.power_unit)
        line = next(line for line in plant.lines if line.name == furnace.line)
        crews = {crew.name: index for index, crew in enumerate(plant.crews)}
        rows = np.array([stage_row(stage, unit_kw, self.minutes) for stage, _ in stages], STAGE)
        rows["label"] = [
            self.labels.setdefault(Label(stage.name, recipe), len(self.labels)) for stage, recipe in stages
        ]
        rows["crew"] = [crews.get(stage.crew or "", -1) for stage, _ in stages]
        rows["hold_steps"][rows["kind"] == ENERGY] = hold_steps(plant)
        rows["ladle_steps"][rows["kind"] == TAP] = steps_up(line.ladle_round_trip_minutes, self.minutes)
        return rows
