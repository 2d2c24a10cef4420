"""A day-ahead result as tidy tables. `from` and `to` are the plant's clock; `start` adds the UTC offset."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.libraries import pd
from dsm_core.planning import Plan
from dsm_core.plant import Plant
from dsm_core.schedule import Schedule, buffer_t, costs, holding_kw, melting_kw
from dsm_core.schedule.heats import heat_runs
from dsm_core.schedule.measures import interval_means, taps
from dsm_core.schedule.schedule import cast_in, furnace_start, stages_shown


def stage_columns(plant: Plant) -> list[str]:
    """With shifts the planner chooses each melt's recipe."""
    what = ["line", "furnace", "melt", *(["recipe"] if plant.shifts else []), "stage"]
    if plant.is_jobbing:
        what = ["furnace", "heat", "recipe", "stage"]
    return [*what, "from", "to", "minutes", "energy_kwh", "highest_kw", "tapped_t", "start"]


@lru_cache(maxsize=4)
def _clock(grid: DayGrid) -> list[tuple[str, str]]:
    return [(grid.time(step).isoformat(), grid.label(step)) for step in range(grid.steps + 1)]


def period(grid: DayGrid, start: int, end: int) -> dict[str, str]:
    """The columns `start`, `from` and `to` for the steps from `start` until `end`."""
    clock = _clock(grid)
    return {"start": clock[start][0], "from": clock[start][1], "to": clock[end][1]}


def intervals(day: Plan) -> list[tuple[int, int]]:
    """First step and end of each baseline interval."""
    length, steps = day.plant.baseline_minutes // day.plant.step_minutes, day.grid.steps
    return [(start, min(start + length, steps)) for start in range(0, steps, length)]


def stage_rows(
    plant: Plant, schedule: Schedule, after_step: int = 0, against: Schedule | None = None
) -> Iterator[dict[str, Any]]:
    """The stages that end after a step. `differs` marks those whose times or powers are not in `against`."""
    grid = schedule.grid
    for furnace in plant.furnaces:
        if (plan := schedule.furnaces.get(furnace.name)) is None:
            continue
        other = (against or schedule).furnaces[furnace.name]
        tapped_before = furnace_start(schedule, furnace.name).minutes > 0  # if its first stage is a tap
        for index, item, run in stages_shown(plant, furnace, plan):
            if run.end <= after_step:
                continue
            power_kw = plan.power_kw[run.start : run.end]
            same = (
                run == other.stages[index] and abs(power_kw - other.power_kw[run.start : run.end]).max() < 0.5
            )
            yield period(grid, run.start, run.end) | {
                "line": furnace.line,
                "furnace": furnace.name,
                "melt": item.melt,
                "heat": item.recipe,
                "recipe": plant.heat_named(item.recipe).recipe if plant.is_jobbing else item.recipe,
                "stage": run.name,
                "minutes": (run.end - run.start) * grid.step_minutes,
                "energy_kwh": float(power_kw.sum()) * grid.step_hours,
                "highest_kw": float(power_kw.max(initial=0)),
                "tapped_t": 0.0 if tapped_before and not index else float(item.stage.tonnes),
                "differs": not same,
            }


def melt_plan(day: Plan) -> pd.DataFrame:
    """For the shop floor: one row for each stage of each furnace."""
    return pd.DataFrame(stage_rows(day.plant, day.schedule), columns=stage_columns(day.plant))


def by_heat(day: Plan) -> pd.DataFrame:
    """For a list of heats: one row for each that the plan makes, in the order of their starts."""
    grid, rows = day.grid, []

    def clock(step: float) -> str:
        return grid.label(int(step)) if 0 <= step <= grid.steps else "later" if step > 0 else "earlier"

    for run in sorted(heat_runs(day.plant, day.schedule), key=lambda run: run.start):
        heat, steps = run.heat, slice(int(max(run.start, 0)), int(min(run.end, grid.steps)))
        kwh = day.schedule.furnaces[run.furnace].power_kw[steps] * grid.step_hours
        on_the_day = grid.days == 1 and heat.pour_from.date() == heat.pour_by.date() == grid.date
        window = (
            f"{time:%H:%M}" if on_the_day else f"{time:%a %H:%M}" for time in (heat.pour_from, heat.pour_by)
        )
        late_minutes = day.first_state.late_minutes.get(heat.name, 0.0)
        if abs(run.pour_end) <= grid.steps:
            late_minutes = max((run.pour_end - grid.steps_to(heat.pour_by)) * grid.step_minutes, 0)
        rows.append(
            {
                "heat": heat.name,
                "recipe": heat.recipe,
                "furnace": run.furnace,
                "begins": clock(run.start),
                "poured": f"{clock(run.pour_start)} to {clock(run.pour_end)}",
                "window": " to ".join(window),
                "weight_t": heat.tonnes,
                "energy_kwh": float(kwh.sum()),
                "cost_eur": float(kwh @ day.price_eur_mwh[steps]) / 1000,
                "late_minutes": round(late_minutes),
                "start": grid.time(steps.start).isoformat(),
            }
        )
    columns = [
        "heat",
        "recipe",
        "furnace",
        "begins",
        "poured",
        "window",
        "weight_t",
        "energy_kwh",
        "cost_eur",
    ]
    late = ["late_minutes"] if day.first_state.late_minutes else []
    return pd.DataFrame(rows, columns=[*columns, *late, "start"])


def by_line(day: Plan) -> pd.DataFrame:
    """One row for each casting line."""
    rows = []
    for line in day.plant.lines:
        run, mct = (costs(day.plant, each, day.price_eur_mwh, line.name) for each in (day.schedule, day.mct))
        rows.append(
            {
                "line": line.name,
                "tapped_t": run.tonnes,
                "energy_mwh": run.energy_mwh,
                "cost_eur": run.cost_eur,
                "mct_cost_eur": mct.cost_eur,
                "efr_eur_mwh": run.efr_eur_mwh,
                "peak_kw": run.peak_kw,
            }
        )
    return pd.DataFrame(rows)


def by_day(day: Plan) -> pd.DataFrame:
    """One row for each day of a plan. Metal moves between days, so only the sums of the costs compare."""
    plant, grid = day.plant, day.grid
    midnights = [grid.midnight_step(later) for later in range(grid.days)]
    tapped_t = np.zeros(grid.steps)
    for step, tonnes in (tap for line in plant.lines for tap in taps(plant, day.schedule, line.name)):
        tapped_t[step] += tonnes
    mwh, mct_mwh = (
        (melting_kw(plant, each) + holding_kw(plant, each)) * grid.step_hours / 1000
        for each in (day.schedule, day.mct)
    )
    by_step = {
        "tapped_t": tapped_t,
        "cast_t": np.sum([cast_in(plant, day.schedule, line) for line in plant.lines], axis=0),
        "energy_mwh": mwh,
        "cost_eur": mwh * day.price_eur_mwh,
        "mct_cost_eur": mct_mwh * day.price_eur_mwh,
    }
    if plant.is_jobbing:
        del by_step["cast_t"]
    dates = [grid.time(step).date() for step in midnights]
    sums = {name: np.add.reduceat(values, midnights) for name, values in by_step.items()}
    return pd.DataFrame({"date": dates, "weekday": [f"{date:%A}" for date in dates], **sums})


def energy_to_buy(day: Plan) -> pd.DataFrame:
    """One row for each baseline interval. The costs add up to the plan's."""
    plant, spans = day.plant, intervals(day)
    table = pd.DataFrame(period(day.grid, *span) for span in spans)
    mwh_per_kw = [(end - start) * day.grid.step_hours / 1000 for start, end in spans]
    melting, holding = melting_kw(plant, day.schedule), holding_kw(plant, day.schedule)
    mct_kw = melting_kw(plant, day.mct) + holding_kw(plant, day.mct)
    return table.assign(
        price_eur_mwh=interval_means(plant, day.price_eur_mwh),
        energy_mwh=interval_means(plant, melting + holding) * mwh_per_kw,
        baseline_kw=interval_means(plant, melting),
        holding_kw=interval_means(plant, holding),
        cost_eur=interval_means(plant, (melting + holding) * day.price_eur_mwh) * mwh_per_kw,
        mct_energy_mwh=interval_means(plant, mct_kw) * mwh_per_kw,
    )


def power_steps(day: Plan) -> pd.DataFrame:
    """One row for each step: each furnace's power set point and each line's buffer level."""
    table = pd.DataFrame(period(day.grid, step, step + 1) for step in range(day.grid.steps))
    powers = {f"power_kw {name}": plan.power_kw for name, plan in day.schedule.furnaces.items()}
    lines = () if day.plant.is_jobbing else day.plant.lines
    levels = {f"buffer_t {line.name}": buffer_t(day.plant, day.schedule, line.name) for line in lines}
    return pd.concat([table, pd.DataFrame({"price_eur_mwh": day.price_eur_mwh} | powers | levels)], axis=1)
