"""From the ways to run a year to its steps, its curve and its notes."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsm_core.notes import Note, assumption, doubt, gathered
from dsm_core.planning import Margin
from dsm_core.studies.library.best import Billed, Point, period_peaks_kw
from dsm_core.studies.library.span import Span
from dsm_core.studies.year.bridge import Bridge, metered_today
from dsm_core.studies.year.inputs import YearInputs
from dsm_core.studies.year.reserve import ReserveGain
from dsm_core.studies.year.result import CurvePoint, HeldPeak, Step, YearResult
from dsm_core.studies.year.ways import Ways

LARGE_DIFFERENCE = 0.1  # between the last bill's peak and the model's
NOTICEABLE_KW = 1.0
SAME_PEAK = 0.005  # points of the curve that lie closer than this share are one


def year_result(study: YearInputs, ways: Ways, every_day: bool) -> YearResult:
    """The result without reserve."""
    bridge = Bridge(metered_today(ways.today), ways.today, ways.planned) if study.span.is_metered else None
    today = bridge.metered if bridge else ways.today
    named = {"today": today, "load management": ways.managed, "scheduling": ways.planned}
    return YearResult(
        study=study,
        steps=tuple(step_of(name, way) for name, way in named.items()),
        peaks=tuple(_held_peaks(ways)),
        points=_curve(ways) if study.has_charges else (),
        notes=gathered(
            study.notes, study.span.site.notes, bridge.notes() if bridge else _today_notes(ways), _notes(ways)
        ),
        every_day=every_day,
        plans=len({plan.name for each in ways.pricing.library.runs for plan in each.run.plans if plan}),
        today=today,
        managed=ways.managed,
        planned=ways.planned,
        bridge=bridge,
    )


def with_reserve(result: YearResult, gain: ReserveGain) -> YearResult:
    """With a fourth step, which holds the same peak as the third."""
    planned = result.steps[2]
    sold = planned._replace(
        name="reserve", energy_eur=planned.energy_eur - gain.eur, range_eur=gain.range_eur
    )
    return replace(result, steps=(*result.steps, sold), notes=gathered(result.notes, gain.notes))


def step_of(name: str, way: Billed) -> Step:
    """The year's figures for one way to run it."""
    settled = way.settled
    peak_kw = float(way.peaks_kw.max()) if way.span.has_charges else settled.peak_kw
    return Step(
        name,
        peak_kw,
        settled.energy_eur,
        way.peak_eur,
        settled.co2_t,
        0.0,
        settled.bought_mwh,
        way.run.tonnes,
    )


def peak_doubts(stated_kw: float | None, reached_kw: float) -> list[Note]:
    """A warning if the last bill's peak is far above what the site reaches with no regard to its peak."""
    if stated_kw is None or stated_kw <= (1 + LARGE_DIFFERENCE) * reached_kw:
        return []
    return [
        doubt(
            f"Today's peak of {stated_kw:,.0f} kW is well above the {reached_kw:,.0f} kW that the site "
            "reaches as entered. Add the rest of the site's load, or the saving from holding a peak is too "
            "high."
        )
    ]


def _today_notes(ways: Ways) -> Iterator[Note]:
    span, runs, stated_kw = ways.pricing.span, ways.pricing.runs, ways.pricing.span.bill.today_peak_kw
    yield assumption(
        "Today's bill is that of a modelled practice that ignores prices, not of a meter.", "baseline"
    )
    if span.has_charges and stated_kw is None:
        words = "Today's plant is taken to manage no peak. If it does, enter the peak of your last bill."
        yield assumption(words, "baseline")
    elif span.has_charges and stated_kw is not None:
        yield from peak_doubts(stated_kw, float(runs[0].peaks_kw.max()))
        if stated_kw + NOTICEABLE_KW < (least_kw := min(float(each.peaks_kw.max()) for each in runs)):
            yield doubt(
                f"Today's peak of {stated_kw:,.0f} kW is below the {least_kw:,.0f} kW that the plant was "
                "found to need. Check the plant file and the other load."
            )


def _notes(ways: Ways) -> Iterator[Note]:
    span = ways.pricing.span
    margin = Margin.of(span.calendar.plant)
    if margin.minutes and span.calendar.has_stock:
        words = f"Every plan, today's too, keeps {margin.minutes:g} minutes of casting in the buffers."
        yield assumption(words, "margin")
    if lower := ways.pricing.library.margins:
        first = span.calendar.dates[min(lower)]
        yield doubt(
            f"Days on which the plant can't keep all of its safety margin: {len(lower)}, first {first}.",
            "margin",
        )
    if margin.kw and span.has_charges:
        words = (
            f"The peak to hold is paid for, and lies a safety margin of {margin.kw:,.0f} kW above the plans."
        )
        yield assumption(words, "margin")


def _held_peaks(ways: Ways) -> Iterator[HeldPeak]:
    span = ways.pricing.span
    managed_kw, planned_kw = (period_peaks_kw(span, way.peaks_kw) for way in (ways.managed, ways.planned))
    least_kw = np.min(
        [planned_kw, *(period_peaks_kw(span, each.peaks_kw) for each in ways.pricing.runs)], axis=0
    )
    for number, own in enumerate(span.site.meter.charges):
        for at, period in enumerate(own.periods):
            if own.days[at] and (own.charge.per_kw or own.bands):
                day = int(np.searchsorted(own.period_of_day, at))
                peaks_kw = (float(kw[number, day]) for kw in (managed_kw, planned_kw, least_kw))
                yield HeldPeak(
                    own.charge.name, period.label if own.charge.period == "month" else "year", *peaks_kw
                )


def _mean_peak_kw(span: Span, peaks_kw: np.ndarray) -> float:
    """Over charges and periods, by what a kW costs in each."""
    eur_kw = np.array(
        [
            (own.charge.per_kw * (own.days > 0) / np.bincount(own.period_of_day))[own.period_of_day]
            for own in span.site.meter.charges
        ]
    )
    return float(np.average(period_peaks_kw(span, peaks_kw), weights=eur_kw + 1e-12))


def _curve(ways: Ways) -> tuple[CurvePoint, ...]:
    """The least bill that was found at each peak. The recommended way is one of the points."""
    span, points = ways.pricing.span, list[CurvePoint]()
    blind = [each for each in (ways.managed, *ways.pricing.runs) if not each.capped.follows_prices]
    following = [each for each in ways.pricing.runs if each.capped.follows_prices]
    found = [*ways.points, *(Point(each.peaks_kw, each.total_eur) for each in following)]
    if not span.following_pays:
        found = [Point(each.peaks_kw, each.total_eur) for each in blind]
    best = Point(ways.planned.peaks_kw, ways.planned.total_eur)
    for point in [best, *sorted(found, key=lambda point: point.total_eur)]:
        kw = _mean_peak_kw(span, point.peaks_kw)
        if all(abs(kw - other.peak_kw) > SAME_PEAK * kw for other in points):
            points.append(CurvePoint(kw, None, None, float(point.total_eur)))
    for each in sorted(blind, key=lambda each: -each.total_eur):
        kw = _mean_peak_kw(span, each.peaks_kw)
        at = min(range(len(points)), key=lambda at: abs(points[at].peak_kw - kw))
        points[at] = points[at]._replace(blind_peak_kw=kw, blind_total_eur=each.total_eur)
    return tuple(sorted(points, key=lambda point: point.peak_kw))
