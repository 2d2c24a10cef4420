"""Planning a scenario's days, and selling its reserve, in this process."""

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import flag, given
from dsm_core.cli.terminal import progress_bar, tell
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.planning import Plan
    from dsm_core.progress import Progress
    from dsm_core.reserve import ReserveResult
    from dsm_core.studies import Scenario

_DAYS_SHARE = 0.1  # of the work, when reserve is sold too


def prepare_search() -> None:
    """Load or compile the search, so that no solve's time includes that."""
    from dsm_core.planning import is_cached, warm_up

    if not is_cached():
        tell("Compiling the search. This happens once and takes up to a minute.")
    warm_up()


@dataclass(frozen=True)
class SolveFlags:
    """The flags that limit a solve's time and cores."""

    time_limit: Annotated[float | None, flag("For --effort exact; 300 by default.", "SECONDS")] = None
    threads: Annotated[int | None, flag("Cores to use; all by default.", "N")] = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and not 0 < self.time_limit <= 1e6:
            raise InputError("--time-limit must be above 0 and at most 1000000 seconds.")
        if self.threads is not None and self.threads < 1:
            raise InputError("--threads must be at least 1.")

    def day(self, scenario: "Scenario") -> "Plan":
        """The scenario's plan: the one that was saved with it, or else a new one."""
        self._check(scenario)
        if scenario.day_result:
            return scenario.day_result
        prepare_search()
        with progress_bar() as progress:
            return self._planned(scenario, progress)

    def reserve(self, scenario: "Scenario") -> "ReserveResult":
        """The scenario's reserve: the result that was saved with it, or else a new one."""
        from dsm_core.progress import part_of
        from dsm_core.reserve import schedule_reserve

        self._check(scenario)
        if scenario.reserve_result:
            return scenario.reserve_result
        settings = scenario.reserve_settings()
        settings.check(scenario.plant, scenario.grid)
        prepare_search()
        began = time.perf_counter()
        with progress_bar() as progress:
            day = scenario.day_result or self._planned(scenario, part_of(progress, 0, _DAYS_SHARE))
            sold = schedule_reserve(
                day, settings, threads=self.threads, progress=part_of(progress, _DAYS_SHARE, 1)
            )
        return replace(sold, solve_seconds=time.perf_counter() - began)

    def _check(self, scenario: "Scenario") -> None:
        if self.time_limit is not None and scenario.effort != "exact":
            raise InputError(
                "--time-limit holds for --effort exact alone; the others count rounds, not seconds."
            )

    def _planned(self, scenario: "Scenario", progress: "Progress") -> "Plan":
        from dsm_core.day_ahead import schedule_day

        return schedule_day(
            scenario.plant,
            scenario.day_prices(),
            ahead=scenario.prices_ahead(),
            bill=scenario.day_bill(),
            effort=scenario.effort,
            solver=scenario.solver,
            threads=self.threads,
            progress=progress,
            **given(time_limit_seconds=self.time_limit),
        )
