"""Which plant, and how hard to try."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

from dsm_core.cli.flags import flag
from dsm_core.cli.terminal import tell, warn
from dsm_core.errors import InputError

if TYPE_CHECKING:
    from dsm_core.bill import Bill
    from dsm_core.day_ahead import DayAheadResult, Effort
    from dsm_core.engine.milp import Solver
    from dsm_core.plant import Plant
    from dsm_core.prices import DayPrices
    from dsm_core.progress import Progress


@dataclass(frozen=True)
class PlantFlags:
    """The flags that choose a plant."""

    plant: Annotated[
        str | None,
        flag("Plant file, or a sample: reference (default), small, two_shift or three_shift.", "FILE"),
    ] = None
    fit: Annotated[bool, flag("Choose melts and start stages afresh to fit the casting.", None, "--fit")] = (
        False
    )

    def load(self) -> "Plant":
        """The plant, after warning of its doubtful figures. Raises `InputError` for a bad file."""
        from dsm_core.plant import fit_melts, read_plant, sample_plant
        from dsm_core.plant.doubts import plant_doubts
        from dsm_core.plant.file import SAMPLE_PLANTS

        name = "reference" if self.plant is None else self.plant
        is_sample = self.plant is None or (name in SAMPLE_PLANTS and not Path(name).is_file())
        plant = sample_plant(name) if is_sample else read_plant(name)
        warn(plant_doubts(plant))
        if self.fit and plant.shifts:
            raise InputError("--fit is for a plant without shifts; with them the planner chooses the melts.")
        if self.fit:
            plant = fit_melts(plant, refit=True)
            tell(
                "Melts fitted to casting: "
                + ", ".join(f"{each.name} {each.melts}" for each in plant.furnaces)
            )
        return plant


@dataclass(frozen=True)
class SolveFlags:
    """The flags that say how hard to try, and with which solver."""

    effort: Annotated[str, flag("quick, standard, thorough, or exact for the whole MILP.", "EFFORT")] = (
        "quick"
    )
    solver: Annotated[str, flag("highs or scip.", "SOLVER")] = "highs"
    time_limit: Annotated[float | None, flag("For --effort exact; 300 by default.", "SECONDS")] = None
    threads: Annotated[int | None, flag("Cores to use; all by default.", "N")] = None

    def __post_init__(self) -> None:
        if self.time_limit is not None and self.effort != "exact":
            raise InputError(
                "--time-limit holds for --effort exact alone; the others count rounds, not seconds."
            )
        if self.time_limit is not None and not 0 < self.time_limit <= 1e6:
            raise InputError("--time-limit must be above 0 and at most 1000000 seconds.")
        if self.threads is not None and self.threads < 1:
            raise InputError("--threads must be at least 1.")

    def prepare(self) -> None:
        """Load or compile the search, so that no solve's time includes it."""
        from dsm_core.day_ahead import is_cached, warm_up
        from dsm_core.day_ahead.effort import work_for
        from dsm_core.engine.milp import check_solver

        work_for(self.effort)
        check_solver(self.solver)
        if not is_cached():
            tell("Compiling the search. This happens once and takes up to a minute.")
        warm_up()

    def schedule_day(
        self,
        plant: "Plant",
        prices: "DayPrices",
        ahead: "DayPrices | None",
        bill: "Bill | None",
        progress: "Progress",
    ) -> "DayAheadResult":
        """`dsm_core.schedule_day` with these flags."""
        from dsm_core.day_ahead import schedule_day

        return schedule_day(
            plant,
            prices,
            ahead=ahead,
            bill=bill,
            effort=cast("Effort", self.effort),
            solver=cast("Solver", self.solver),
            time_limit_seconds=self.time_limit or 300,
            threads=self.threads,
            progress=progress,
        )
