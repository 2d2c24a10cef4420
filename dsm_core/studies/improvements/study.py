"""The year of each changed plant, and the year with a battery, beside the year of the plant as it is."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.plant.on_grid import on_shift
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.improvements.battery import USUAL_BATTERY, Battery, run_battery
from dsm_core.studies.improvements.changes import CHANGES
from dsm_core.studies.improvements.costs import Worth
from dsm_core.studies.library.best import Billed
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.keys import digest
from dsm_core.workers.runner import Runner, duration

PEAK, BATTERY, BATTERY_ALONE = "peak", "battery", "battery alone"


@dataclass(frozen=True)
class Improvements:
    """`amounts` by key of `CHANGES`, where not its default. Raises `InputError` for one out of range."""

    year: Year
    amounts: tuple[tuple[str, float], ...] = ()
    battery: Battery = USUAL_BATTERY

    def __post_init__(self) -> None:
        if not self.year.is_whole:
            first, last = self.year.dates
            raise InputError(
                f"The meter covers only {(last - first).days + 1} days of the prices, which can't tell what "
                "a change is worth in a year. Give twelve months of both, or remove the meter file."
            )
        for name, amount in self.amounts:
            change = CHANGES[name]
            if not 0 < amount <= change.most:
                raise InputError(
                    f"{change.title}: “{change.asks}” must be above 0 and at most {change.most:g}."
                )
        self.battery.check()
        if not self.year.is_whole:
            raise InputError(
                "The meter covers only a part of a year, which gives no yearly worth and no payback time. "
                "Load twelve months of readings, or remove the meter file."
            )

    @property
    def key(self) -> str:
        """A hash of all that the result depends on."""
        return digest(self.year.key, self.amounts, self.battery)

    def estimate(self, runner: Runner | None = None) -> str:
        """In words, about how long it takes."""
        changes = len(CHANGES) if self.year.scenario.plant.shifts else 2
        return f"This takes roughly {duration(changes * self.year.seconds(runner))}: a year for each change."

    def stream(self, runner: Runner | None = None, *, progress: Progress = no_progress) -> Iterator[Worth]:
        """Each change as it is finished. Raises `NoScheduleError` if the plant as it is has no year."""
        share = 1 / (len(CHANGES) + 2)
        base = run_year(self.year, runner, progress=part_of(progress, 0, share))
        yield _lower_peak(base)
        progress("Running a battery through the year", share)
        yield self._with_battery(base, base.planned)
        yield self._with_battery(base, base.today, is_alone=True)
        for at, (name, change) in enumerate(CHANGES.items(), 2):
            amount = dict(self.amounts).get(name, change.amount)
            try:
                year = replace(self.year, scenario=change.apply(self.year.scenario, amount))
                changed = run_year(year, runner, progress=part_of(progress, at * share, (at + 1) * share))
            except (InputError, NoScheduleError) as error:
                yield Worth(name, change.title, str(error))
                continue
            eur = base.steps[2].total_eur - changed.steps[2].total_eur
            extra_hours = _shift_hours(changed.planned) - _shift_hours(base.planned)
            yield Worth(name, change.title, change.words.format(amount), eur, extra_hours)

    def _with_battery(self, base: YearResult, way: Billed, is_alone: bool = False) -> Worth:
        name, title = (BATTERY_ALONE, "A battery, with no planning") if is_alone else (BATTERY, "A battery")
        try:
            run = run_battery(self.battery, way.span.site, base.site_kw(way))
        except NoScheduleError as error:
            return Worth(name, title, str(error))
        beside = "today's melts" if is_alone else "the planned melts"
        words = (
            f"{self.battery.kwh:,g} kWh and {self.battery.kw:,g} kW beside {beside}. The peak goes from "
            f"{run.before.peak_kw:,.0f} to {run.after.peak_kw:,.0f} kW, with "
            f"{run.delivered_kwh / self.battery.kwh:,.0f} full cycles."
        )
        return Worth(name, title, words, run.saving_eur, is_on_top=not is_alone)


def _shift_hours(way: Billed) -> float:
    calendar = way.span.calendar
    return float(on_shift(calendar.plant, calendar.grid).sum()) * calendar.grid.step_hours


def _lower_peak(base: YearResult) -> Worth:
    if not base.study.has_charges:
        return Worth(PEAK, "A lower peak", "The bill has no peak charge.")
    today, held = base.steps[:2]
    words = f"{held.peak_kw:,.0f} kW in place of {today.peak_kw:,.0f}. The year's saving counts this already."
    return Worth(PEAK, "A lower peak", words, base.step_savings_eur()[1], is_on_top=False)
