"""A plan and today's practice on the same bad days."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import money_of
from dsm_core.errors import InputError
from dsm_core.floor.replan import NEEDS_SHIFTS
from dsm_core.floor.replay import Outcome, Replayer
from dsm_core.floor.tasks import Disturbances
from dsm_core.notes import notes_to_json
from dsm_core.planning import PeakLimit, Plan
from dsm_core.plant import Plant
from dsm_core.progress import Progress, no_progress

FORMAT = 1
USUAL_RUNS = 100
USUAL_RUNS_WITH_REPLANS = 10
MOST_RUNS = 10_000
SPREAD = 0.8  # of the runs lie between a spread's ends
LEAST_SAVING_EUR = 1.0  # of less, a share says nothing


class Spread(NamedTuple):
    """The mean over the runs, and the 10th and 90th percentile; for a chance, its 80 % interval."""

    mean: float
    low: float
    high: float

    @classmethod
    def of(cls, values: Sequence[float] | np.ndarray) -> "Spread":
        """The mean of the runs' values, and the range that holds most of them."""
        low, high = np.quantile(values, [(1 - SPREAD) / 2, (1 + SPREAD) / 2]).tolist()
        return cls(float(np.mean(values)), low, high)

    @classmethod
    def of_chance(cls, happened: Sequence[bool]) -> "Spread":
        """The share of runs in which something happened, with Wilson's interval."""
        from scipy.stats import binomtest  # slow to import, and the app's start needs none of it

        low, high = binomtest(sum(happened), len(happened)).proportion_ci(SPREAD, "wilson")
        return cls(sum(happened) / len(happened), float(low), float(high))


class StopWords(NamedTuple):
    """What `stopped_minutes` means for a plant, in labels and sentences."""

    label: str
    chance: str
    happens: str
    by: str  # before a number of minutes

    @classmethod
    def of(cls, plant: Plant) -> "StopWords":
        """A plant with a list of heats has no casting to stop; its heats are late."""
        if plant.is_jobbing:
            return cls("Heats late", "Chance of a late heat", "Heats are late", "by")
        return cls("Casting stopped", "Chance of a stop", "Casting stops", "for")


class Risks(NamedTuple):
    """Of one plan. Those of the paid peak are None without one."""

    cost_eur: Spread
    stopped_minutes: Spread
    stop_chance: Spread
    overtime_minutes: Spread
    peak_kw: Spread
    excess_chance: Spread | None
    excess_kw: Spread | None
    replans: Spread


@dataclass(frozen=True)
class StressTest:
    """The outcome of each disturbed run, for a plan and for today's practice."""

    day: Plan
    disturbances: Disturbances
    replans: bool
    outcomes: tuple[Outcome, ...]
    mct_outcomes: tuple[Outcome, ...]
    set_points_kw: tuple[float, ...] = ()  # one for each peak that is held
    guard: bool = True  # whether a load guard holds them

    @property
    def risks(self) -> Risks:
        """Of the plan."""
        return self._risks(self.outcomes)

    @property
    def mct_risks(self) -> Risks:
        """Of today's practice, on the same bad days."""
        return self._risks(self.mct_outcomes)

    def _risks(self, outcomes: Sequence[Outcome]) -> Risks:
        eur, stopped, overtime, peak_kw, excess_kw, replans = zip(*outcomes, strict=True)
        is_paid = bool(self.set_points_kw)
        return Risks(
            Spread.of(eur),
            Spread.of(stopped),
            Spread.of_chance([minutes > 0 for minutes in stopped]),
            Spread.of(overtime),
            Spread.of(peak_kw),
            Spread.of_chance([kw > 0 for kw in excess_kw]) if is_paid else None,
            Spread.of(excess_kw) if is_paid else None,
            Spread.of(replans),
        )

    @property
    def savings_eur(self) -> np.ndarray:
        """By run, against today's practice in the same run."""
        pairs = zip(self.outcomes, self.mct_outcomes, strict=True)
        return np.array([mct.cost_eur - own.cost_eur + self.day.stock_eur for own, mct in pairs])

    @property
    def saving_eur(self) -> Spread:
        """The saving over the runs."""
        return Spread.of(self.savings_eur)

    @property
    def kept_share(self) -> Spread | None:
        """Of the planned saving, if there is one."""
        planned_eur = self.day.saving_eur
        return Spread.of(self.savings_eur / planned_eur) if planned_eur >= LEAST_SAVING_EUR else None

    @property
    def notes(self) -> list[str]:
        """What was assumed, and what the costs leave out."""
        costs = "Costs are electricity alone, with melting left undone. Stops and overtime are not priced."
        kw = " and ".join(f"{kw:,.0f}" for kw in dict.fromkeys(self.set_points_kw))
        peak = f"A load guard holds the site at {kw} kW." if self.guard else "No load guard watches the peak."
        peak += " Any excess is charged for its whole period."
        stock = (
            f"The saving includes {money_of(self.day.bill).text(self.day.stock_eur)} for the plans' stocks."
        )
        notes = [str(self.disturbances), f"{costs} {peak}" if self.set_points_kw else costs]
        return [*notes, stock] if abs(self.day.stock_eur) >= 0.5 else notes

    def to_json(self) -> dict[str, Any]:
        """The savings and risks as plain data."""

        def plain(risks: Risks) -> dict[str, Any]:
            return {name: spread and spread._asdict() for name, spread in risks._asdict().items()}

        return {
            "format": FORMAT,
            "runs": len(self.outcomes),
            "disturbances": asdict(self.disturbances),
            "with_replans": self.replans,
            "guard_kw": list(self.set_points_kw) if self.guard else [],
            "planned_saving_eur": self.day.saving_eur,
            "saving_eur": self.saving_eur._asdict(),
            "kept_share": self.kept_share and self.kept_share._asdict(),
            **plain(self.risks),
            "mct": plain(self.mct_risks),
            **notes_to_json([*self.notes, *self.day.caveats]),
        }


def stress_test(
    day: Plan,
    disturbances: Disturbances | None = None,
    *,
    runs: int | None = None,
    replans: bool = False,
    guard: bool = True,
    peaks: Sequence[PeakLimit] = (),
    progress: Progress = no_progress,
) -> StressTest:
    """Replay a plan and its MCT. With `replans` the shop plans again when it has fallen behind.

    A load guard holds the peaks that the bill has paid for, or else the given `peaks`, unless `guard` is off.
    Returns the outcomes of so many `runs`. Raises `InputError` for a plant without shifts, or a number of
    runs out of range.
    """
    disturbances = disturbances or Disturbances.of(day.plant, day.bill)
    runs = (USUAL_RUNS_WITH_REPLANS if replans else USUAL_RUNS) if runs is None else runs
    if not isinstance(runs, int) or not 1 <= runs <= MOST_RUNS:
        raise InputError(f"A stress test takes 1 to {MOST_RUNS:,} runs, not {runs!r:.20}.")
    if replans and not day.plant.shifts:
        raise InputError(NEEDS_SHIFTS)
    today = Plan(day.plant, day.prices, day.mct, stock_price_eur_mwh=day.stock_price_eur_mwh, bill=day.bill)
    both = Replayer(day, False, guard, peaks), Replayer(today, True, guard, peaks)
    outcomes = []
    for number in range(runs):
        progress("Replaying the plan", number / runs)
        outcomes.append([replayer.run(disturbances, number, replans) for replayer in both])
    own, mct = zip(*outcomes, strict=True)
    return StressTest(day, disturbances, replans, own, mct, tuple(p.kw for p in both[0].set_points), guard)
