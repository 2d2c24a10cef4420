"""A plan's stages as a crew meets them, minute by minute, and what goes wrong in them."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill
from dsm_core.errors import InputError
from dsm_core.floor.events import within
from dsm_core.history import fit_of
from dsm_core.plant import Furnace, Plant, Stage
from dsm_core.plant.on_grid import min_steps
from dsm_core.schedule import FurnaceState, Schedule
from dsm_core.schedule.heats import deadline_steps
from dsm_core.schedule.schedule import furnace_start, stages_run
from dsm_core.schedule.stage_energy import cold_openings

MOST_DELAY_MINUTES = 240
MOST_ENERGY_PERCENT = 30


class Mishap(NamedTuple):
    """Of one melt."""

    delay_minutes: int
    place: float  # from 0 to 1: which of its waits and taps is held up
    energy_share: float  # that it needs beyond its recipe


@dataclass(frozen=True)
class Disturbances:
    """Each melt is held up once, and needs more or less energy than its recipe."""

    delay_minutes: float = 5  # the mean of an exponential distribution
    energy_percent: float = 3  # the standard deviation of a normal one, cut at three of them
    seed: int = 0
    heats: int = 0  # from how many past heats both figures were measured; with 0 they are assumed

    @classmethod
    def of(
        cls,
        plant: Plant,
        bill: Bill | None,
        delay_minutes: float | None = None,
        energy_percent: float | None = None,
        seed: int = 0,
    ) -> "Disturbances":
        """The figures given, or else those of the heats in the bill's files, or else the usual ones."""
        own = cls(seed=seed)
        with suppress(InputError):  # A meter may give the load although it shows no single heats.
            if (fit := fit_of(plant, bill)) and fit.energy_kwh and fit.delay_minutes:
                percent = min(100 * fit.energy_kwh.spread / fit.energy_kwh.value, MOST_ENERGY_PERCENT)
                minutes = min(fit.delay_minutes.value, MOST_DELAY_MINUTES)
                own = cls(round(minutes, 1), round(percent, 1), seed, fit.energy_kwh.heats)
        delay = own.delay_minutes if delay_minutes is None else delay_minutes
        energy = own.energy_percent if energy_percent is None else energy_percent
        return own if (delay, energy) == (own.delay_minutes, own.energy_percent) else cls(delay, energy, seed)

    def __post_init__(self) -> None:
        within("The mean delay in minutes", self.delay_minutes, MOST_DELAY_MINUTES)
        within("The energy error in percent", self.energy_percent, MOST_ENERGY_PERCENT)
        within("The seed", self.seed, 2**32 - 1)

    def of_melt(self, run: int, furnace: int, melt: int) -> Mishap:
        """The same for every plan, so that plans are compared on the same bad days."""
        random = np.random.default_rng([int(self.seed), run, furnace, melt])
        delay, place, error = random.exponential(), random.random(), np.clip(random.normal(), -3, 3)
        return Mishap(round(delay * self.delay_minutes), place, float(error) * self.energy_percent / 100)

    def __str__(self) -> str:
        origin = f"measured on {self.heats:,} past heats" if self.heats else "assumed, not measured"
        return (
            f"The disturbances are {origin}: each melt is held up once, by "
            f"{self.delay_minutes:g} minutes on average, and its energy is off by {self.energy_percent:g} % "
            "(standard deviation)."
        )


class Task(NamedTuple):
    """A stage on the sheet. Times are minutes from the first midnight."""

    stage: Stage
    recipe: str
    melt: int
    start: int
    end: int
    due_kwh: list[float]  # drawn by `start`, and by the end of each minute
    least_minutes: int
    before: FurnaceState  # how far it had come when the plan found it
    opens: bool  # the furnace stands empty before it
    closes: bool  # and after it
    is_cold: bool  # whether it opens a melt that is planned as a cold start
    due: float  # if it ends a heat's pour: the minute after which that is later than planned for
    melt_end: int
    held_up_by: tuple[float, float]  # the mishap's places that hold up this stage


def tasks_of(plant: Plant, leg: Schedule, furnace: Furnace) -> list[Task]:
    """A furnace's stages in a leg of a plan, in order, with their times in minutes."""
    plan, state, minutes = leg.furnaces[furnace.name], furnace_start(leg, furnace.name), plant.step_minutes
    items = list(zip(stages_run(plant, furnace, plan), plan.stages, strict=False))
    ends, tasks = {item.melt: run.end for item, run in items}, []
    cold = cold_openings(furnace, plan, state, minutes)
    for index, ((stage, melt, recipe), (_, start, end)) in enumerate(items):
        before = state if state.running and not index else FurnaceState()
        stages = plant.recipe_named(recipe).stages
        waits = [each for each in stages if each.kind != "energy"]
        place = waits.index(stage) / len(waits) if stage in waits else 1.0
        first, last, melt_end = (
            (step + leg.grid.skipped_steps) * minutes for step in (start, end, ends[melt])
        )
        due_kwh = np.cumsum(np.append(0.0, np.repeat(plan.power_kw[start:end], minutes)) / 60).tolist()
        least = min(max(min_steps(stage, minutes) * minutes - int(before.minutes), 0), last - first)
        opens = bool(plant.shifts) and stage == stages[0] and not before.running
        closes = index == len(items) - 1 or (bool(plant.shifts) and stage == stages[-1])
        held_up_by = (place, place + 1 / max(len(waits), 1))
        due = math.inf
        if plant.is_jobbing and stage == [each for each in stages if each.kind == "tap"][-1]:
            due = (
                leg.grid.skipped_steps + deadline_steps(plant.heat_named(recipe), leg.grid, leg.start)
            ) * minutes
        tasks.append(
            Task(
                stage,
                recipe,
                melt,
                first,
                last,
                due_kwh,
                least,
                before,
                opens,
                closes,
                index in cold,
                due,
                melt_end,
                held_up_by,
            )
        )
    return tasks
