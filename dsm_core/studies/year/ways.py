"""The three ways to run a year: as today, holding a peak, and following prices too."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.errors import NoScheduleError
from dsm_core.planning import params_for
from dsm_core.progress import Progress, part_of
from dsm_core.studies.library.basis import Capped
from dsm_core.studies.library.best import Billed, Point, Pricing, period_peaks_kw
from dsm_core.studies.library.build import Builder
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.library import build_library
from dsm_core.studies.library.span import Span
from dsm_core.studies.what_ifs.plant import PLANT_WHAT_IFS
from dsm_core.workers.runner import Session

# The what-ifs that change what the plant has, and leave what it makes in a year as it is.
EQUIPMENT = tuple(name for name in PLANT_WHAT_IFS if name != "casting_rate")


class Ways(NamedTuple):
    """Each way with its bill, and what it was chosen from."""

    today: Billed
    managed: Billed
    planned: Billed
    points: list[Point]
    pricing: Pricing
    builder: Builder
    entered: "Ways | None"  # of the plant without what-ifs on its equipment
    is_roomier: bool  # than that plant, so that it can run that plant's year


def first_ways(span: Span, session: Session, progress: Progress) -> Ways:
    """From the library alone. Raises `NoScheduleError` with the first day that has no plan, and its cause."""
    scenario, entered, is_roomier = span.scenario, None, False
    if tried := {name: value for name, value in scenario.what_ifs.items() if name in EQUIPMENT}:
        plain = scenario.without(*tried)
        entered = first_ways(replace(span, scenario=plain), session, part_of(progress, 0, 0.5))
        values = ((value, PLANT_WHAT_IFS[name].entered(plain)) for name, value in tried.items())
        is_roomier, progress = (
            all(old is not None and new >= old for new, old in values),
            part_of(progress, 0.5, 1),
        )
    if span.is_metered:
        span.meter_kw  # noqa: B018 (a gap is named before any search)
    builder = Builder(span.basis, session)
    today = builder.today(part_of(progress, 0, 0.1))
    if problems := today.run.problems:
        more = f" {len(problems) - 1} later days have none either." if len(problems) > 1 else ""
        date = span.calendar.dates[min(problems)]
        raise NoScheduleError(
            f"There is no year's figure, as {date} has no plan.{more} {problems[min(problems)]}"
        )
    library = build_library(builder, today, part_of(progress, 0.1, 1))
    if entered and is_roomier:
        library = library.inheriting(entered.pricing.library)
    pricing = Pricing(span, library)
    return _chosen(
        pricing, builder, entered.today if entered else _today(pricing, builder), entered, is_roomier
    )


def every_day_ways(ways: Ways, progress: Progress) -> Ways:
    """After a search for a better plan for each day, on its own prices and under the best peak."""
    span, library, entered = ways.pricing.span, ways.pricing.library, ways.entered
    if entered and ways.is_roomier:
        entered, progress = every_day_ways(entered, part_of(progress, 0, 0.5)), part_of(progress, 0.5, 1)
    if span.following_pays:
        start = ways.pricing.following()[0].capped
        cap_kw = np.maximum(start.cap_kw, span.cap_kw(span.floors_kw))
        params = params_for(span.scenario.effort)._replace(bound=False)
        tasks = [span.task(day) for day in range(span.calendar.days)]
        parts = dict(
            ways.builder.replanned(start._replace(cap_kw=cap_kw), tasks, params, span.energy_bill, progress)
        )
        library = library.with_runs(Capped(Run.joined(parts), cap_kw, True))
    better = _chosen(Pricing(span, library), ways.builder, ways.today, entered, ways.is_roomier)
    return min(better, better._replace(planned=ways.planned), key=lambda each: each.planned.goal_eur)


def _chosen(
    pricing: Pricing, builder: Builder, today: Billed, entered: Ways | None, is_roomier: bool
) -> Ways:
    known = [today] if entered is None else [entered.managed] if is_roomier else []
    # To go on as today is one way too, but at the peak that its plans reach and not at a stated one.
    managed = pricing.blind(
        *(
            pricing.billed(each.capped, each.shop_kw, is_guarded=False) if each is today else each
            for each in known
        )
    )
    planned, points = pricing.following() if pricing.span.following_pays else (managed, [])
    options = [managed, planned]
    options += [entered.planned] if entered and is_roomier else []
    planned = min(options, key=lambda each: round(each.goal_eur, 2))
    if planned.span is pricing.span:
        pricing.library.check(planned.run)
    return Ways(today, managed, planned, points, pricing, builder, entered, is_roomier)


def _today(pricing: Pricing, builder: Builder) -> Billed:
    """With no regard to the peak, or under the meter's, or under the last bill's, which it then pays for."""
    span, free = pricing.span, pricing.runs[0]
    if span.past:  # it makes each heat when the plant did
        return free
    if span.is_metered:
        peaks_kw = period_peaks_kw(span, span.site.meter.daily_peaks_kw(span.meter_kw))
        if not span.has_charges or (free.peaks_kw <= peaks_kw).all():
            return free
        return pricing.billed(
            builder.today_under(span.cap_kw(peaks_kw), pricing.library.runs[1]), is_guarded=False
        )
    if (stated_kw := span.bill.today_peak_kw) is None or not span.has_charges:
        return free
    peaks_kw = np.where(free.peaks_kw > 0, stated_kw, 0.0)
    held = builder.today_under(span.cap_kw(np.full(peaks_kw.shape, stated_kw)), pricing.library.runs[1])
    billed = pricing.billed(held, is_guarded=False)
    peak_eur = float(span.site.meter.peak_eur(peaks_kw, billed.settled.by_day.bought_mwh))
    return billed._replace(peaks_kw=peaks_kw, peak_eur=peak_eur)
