"""A sweep whose points are whole years."""

from collections.abc import Iterator
from dataclasses import replace

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.progress import Progress, part_of
from dsm_core.studies.sweep.result import SweepPoint, cause_of
from dsm_core.studies.sweep.study import LIMITS, Sweep, Values, describe, present_value
from dsm_core.studies.what_ifs import PLANT_WHAT_IFS
from dsm_core.studies.year.result import YearResult
from dsm_core.studies.year.study import run_year
from dsm_core.workers.runner import Runner, duration


def stream_years(study: Sweep, runner: Runner | None, progress: Progress) -> Iterator[SweepPoint]:
    """Each point's year as it comes, and then all once more as final."""
    points = []
    for number, values in enumerate(study.points):
        part = part_of(progress, number / len(study.points), (number + 1) / len(study.points))
        point = SweepPoint(number, values, None)
        try:
            year = run_year(study.year_at(values), runner, progress=_naming(values, part))
            point = replace(point, year=_figures(year), notes=year.notes)
        except (InputError, NoScheduleError) as error:
            point = replace(point, problem=cause_of(error))
        points.append(point)
        yield point
    for point in points:
        yield replace(_with_best_year(study, point, points), final=True)


def estimate_years(study: Sweep, runner: Runner | None) -> str:
    """In words, about how long it takes. Only another plant needs plans of its own."""
    plants = {tuple(pair for pair in values.items() if pair[0] in PLANT_WHAT_IFS) for values in study.points}
    seconds = len(plants) * study.year_at({}).seconds(runner)
    return f"This takes about {duration(seconds)}, less what earlier years have kept."


def _naming(values: Values, progress: Progress) -> Progress:
    return lambda doing, share: progress(f"{describe(values)}: {doing}", share)


def _figures(year: YearResult) -> dict[str, float]:
    today, planned, last = year.steps[0], year.steps[2], year.steps[-1]
    return {
        "saving_eur": year.saving_eur,
        "net_cost_eur": last.total_eur,
        "today_eur": today.total_eur,
        "cost_eur": planned.energy_eur,
        "peak_charge_eur": planned.peak_eur,
        "reserve_gain_eur": planned.total_eur - last.total_eur,
        "net_cost_eur_t": last.total_eur / planned.tonnes if planned.tonnes else float("nan"),
        "peak_kw": planned.peak_kw,
        "energy_mwh": planned.energy_mwh,
        "tapped_t": planned.tonnes,
    }


def _with_best_year(study: Sweep, point: SweepPoint, points: list[SweepPoint]) -> SweepPoint:
    """A plant can run the year of any tighter one. The scenario itself keeps the year of the Overview."""

    def value(of: SweepPoint, name: str) -> float:
        found = of.values.get(name, present_value(study.scenario, name))
        return float("inf") if found is None else found

    def can_run(other: SweepPoint) -> bool:
        return all(
            value(other, name) <= value(point, name)
            if name in LIMITS
            else value(other, name) == value(point, name)
            for name in study.vary
        )

    years = [other.year for other in (point, *points) if other.year and can_run(other)]
    if not years or study.is_present(point.values):
        return point
    return replace(point, year=min(years, key=lambda year: year["net_cost_eur"]), problem="")
