"""What each safety margin costs, and what it buys on bad days."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import Solver
from dsm_core.errors import InputError
from dsm_core.floor.events import within
from dsm_core.floor.stress import StressTest, stress_test
from dsm_core.floor.tasks import Disturbances
from dsm_core.notes import Kind, of_kind, on_topic
from dsm_core.planning import Plan
from dsm_core.planning.margin import TOPIC, Margin
from dsm_core.plant import Plant
from dsm_core.prices import DayPrices
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.validation import LARGEST_NUMBER

FORMAT = 1
USUAL_MINUTES = (0, 10, 20, 30, 45, 60)
USUAL_PEAK_SHARES = (0.05, 0.1, 0.2)
USUAL_RUNS = 50
MOST_MARGINS = 12


@dataclass(frozen=True)
class MarginTrade:
    """What each margin costs, and its stress test. The first margin is none."""

    margins: tuple[Margin, ...]
    tests: tuple[StressTest, ...]

    @property
    def costs_eur(self) -> list[float]:
        """What each plan costs beyond the one without a margin, with its stock valued."""
        return [test.day.net_eur - self.tests[0].day.net_eur for test in self.tests]

    @property
    def notes(self) -> list[str]:
        """The assumptions, and each margin that could not be kept in full."""
        short = (note for test in self.tests for note in of_kind(on_topic(test.day.notes, TOPIC), Kind.DOUBT))
        noise = (
            "Savings are against today's practice with no margin. Small differences are the search's chance."
        )
        return [*self.tests[0].notes[:2], noise, *short]

    def to_json(self) -> dict[str, Any]:
        """Each margin with its cost and its stress test, as plain data."""
        rows = zip(self.margins, self.costs_eur, self.tests, strict=True)
        margins = [
            {"safety_minutes": minutes, "safety_kw": kw, "margin_cost_eur": eur, "stress": test.to_json()}
            for (minutes, kw), eur, test in rows
        ]
        return {"format": FORMAT, "margins": margins, "notes": self.notes}


def with_margin(plant: Plant, margin: Margin) -> Plant:
    """The plant with this safety margin. Raises `InputError` if it is out of range."""
    within("The safety margin in minutes", margin.minutes, LARGEST_NUMBER)
    within("The safety margin in kW", margin.kw, LARGEST_NUMBER)
    return plant.model_copy(update={"safety_minutes": float(margin.minutes), "safety_kw": float(margin.kw)})


def usual_margins(day: Plan) -> list[Margin]:
    """A range of minutes; with a paid peak, a range of kW at the plant's own minutes too."""
    own = Margin(day.plant.safety_minutes, day.plant.safety_kw)
    paid_kw = max((charge.held_kw or 0 for charge in day.bill.peak_charges), default=0) if day.bill else 0
    under = [own._replace(kw=float(f"{paid_kw * share:.2g}")) for share in USUAL_PEAK_SHARES]
    return [*map(Margin, USUAL_MINUTES), own, *under]


def margin_trade(
    day: Plan,
    margins: Sequence[Margin] | None = None,
    disturbances: Disturbances | None = None,
    *,
    runs: int | None = None,
    replans: bool = False,
    guard: bool = True,
    ahead: DayPrices | None = None,
    progress: Progress = no_progress,
) -> MarginTrade:
    """Plan the days of `day` with each margin, at quick effort, and replay all on the same bad days.

    Raises `InputError` for too many margins, or one that is out of range.
    """
    if margins and len(margins) > MOST_MARGINS:
        raise InputError(f"At most {MOST_MARGINS} margins can be compared at once, not {len(margins):,}.")
    margins = tuple(sorted({Margin(0), *(margins or usual_margins(day))}))
    runs, tests = USUAL_RUNS if runs is None and not replans else runs, list[StressTest]()
    for index, plant in enumerate([with_margin(day.plant, margin) for margin in margins]):
        part = part_of(progress, index / len(margins), (index + 1) / len(margins))
        part("Planning with each margin", 0.0)
        own = schedule_day(plant, day.prices, solver=cast(Solver, day.solver), ahead=ahead, bill=day.bill)
        own = replace(own, today=tests[0].day.mct) if tests else own  # so that all savings have one base
        tests.append(stress_test(own, disturbances, runs=runs, replans=replans, guard=guard, progress=part))
    return MarginTrade(margins, tuple(tests))
