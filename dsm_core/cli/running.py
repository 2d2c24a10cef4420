"""Where a study runs, and how it shows its progress."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import flag
from dsm_core.cli.terminal import progress_bar, tell
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.progress import Progress
    from dsm_core.studies import Runner


@dataclass(frozen=True)
class RunnerFlags:
    """The flags that say where a study runs."""

    workers: Annotated[int | None, flag("Local processes; one for each core by default.", "N")] = None
    cluster: Annotated[str | None, flag("Run on a Dask cluster, such as tcp://host:8786.", "ADDRESS")] = None
    fresh: Annotated[bool, flag("Solve again what earlier runs have kept.", None, "--fresh")] = False

    def runner(self) -> "Runner":
        """The runner that they describe. Raises `InputError` if they name both workers and a cluster."""
        from dsm_core.studies import Runner

        if self.workers is not None and self.cluster is not None:
            raise InputError("Give --workers or --cluster, not both.")
        return Runner(self.workers, self.cluster, resume=not self.fresh)


@contextmanager
def study_progress(estimate: object, runner: "Runner") -> Iterator["Progress"]:
    """Say how long a study will take, then show its progress. A log gets a line for each twentieth."""
    tell(f"On this computer alone: {estimate}" if runner.cluster else estimate)
    logged = -1
    with progress_bar() as progress:

        def report(doing: str, share: float) -> None:
            nonlocal logged
            if sys.stderr.isatty() or int(20 * share) > logged:
                logged = int(20 * share)
                progress(doing, share)

        yield report
