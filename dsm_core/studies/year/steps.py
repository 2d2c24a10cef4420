"""From what the search has found to the steps, the curve and the remarks of a year."""

import numpy as np

from dsm_core.bill.overlay import laid_over
from dsm_core.bill.settle import USUAL_MINUTES, clock_means
from dsm_core.errors import InputError
from dsm_core.studies.backtest.peaks.blind import Blind
from dsm_core.studies.backtest.peaks.levels import Level
from dsm_core.studies.backtest.peaks.sample import reserve_gain_eur
from dsm_core.studies.backtest.peaks.search import PeakSearch
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.studies.year.inputs import YearInputs
from dsm_core.studies.year.result import CurvePoint, HeldPeak, Step, YearResult

LARGE_DIFFERENCE = 0.1  # between the meter and the plant file, in energy cost or peak
NOTICEABLE_KW = 1.0


def year_result(
    study: YearInputs, search: PeakSearch, today: Blind, best: Level, seconds: float
) -> YearResult:
    """The result as it stands, from today's blind run and the `best` level."""
    span, counted = search.span, search.counted
    notes = [*study.notes, *span.site.notes, *_left_out(search)]

    def step(name: str, peaks_kw: Held, eur: np.ndarray, co2_t: np.ndarray, range_eur: float = 0.0) -> Step:
        tonnes = float(co2_t @ counted) if span.bill.co2 else None
        return Step(name, max(peaks_kw), float(eur @ counted), span.peak_eur(peaks_kw), tonnes, range_eur)

    managed, stated_kw = search.best_blind(), span.bill.today_peak_kw
    today_kw = today.peaks_kw if stated_kw is None else (stated_kw,) * len(span.slots)
    if stated_kw is not None and stated_kw + NOTICEABLE_KW < max(today.peaks_kw):
        notes.append(
            f"Today's peak of {stated_kw:,.0f} kW is below the {max(today.peaks_kw):,.0f} kW that the plant "
            "was found to need. Check the plant file and the other load."
        )
    if study.has_charges:
        notes += peak_doubts(stated_kw, max(span.top_kw))
    following, reached_kw = search.estimated(best), search.reached_kw(best)
    steps = [
        step("today", today_kw, today.energy_eur, today.co2_t),
        step("load management", managed.peaks_kw, managed.energy_eur, managed.co2_t),
        step("scheduling", reached_kw, *following[:3]),
    ]
    if (over_kw := max(np.subtract(reached_kw, best.held))) > NOTICEABLE_KW and study.has_charges:
        notes.append(f"Some day's plan passed the peak to hold by {over_kw:,.0f} kW, and that is charged.")
    if best.sold:
        gain_eur, range_eur = reserve_gain_eur(span, search.ideal(best), best.sold, counted)
        sold_kw = tuple(np.maximum(reached_kw, search.reached_kw(best, best.sold)).tolist())
        sold = step("reserve", sold_kw, *following[:2], float(np.hypot(range_eur, following.range_eur)))
        steps.append(sold._replace(energy_eur=sold.energy_eur - gain_eur))
    metered = _metered(span, steps[0], notes)
    least = search.least_kw
    peaks = (
        HeldPeak(slot.charge.name, slot.labels[-1] if slot.charge.period == "month" else "year", *kw)
        for slot, *kw in zip(
            span.slots, managed.peaks_kw, np.maximum(best.held, reached_kw), least, strict=True
        )
        if slot.eur_per_kw
    )
    working = [stretch.working_days for stretch in span.stretches]
    return YearResult(
        study,
        tuple(steps),
        tuple(peaks),
        _curve(search, best),
        metered,
        search.days_solved,
        sum(working[at] for at in best.followed),
        int(np.dot(working, counted)),
        tuple(notes),
        seconds,
        int(np.dot([len(stretch.dates) for stretch in span.stretches], counted)),
        {
            span.stretches[at].dates[len(span.stretches[at].dates) // 3]: following.scatter_eur[at]
            for at in search.sample(best)
            if at in following.scatter_eur
        },
    )


def peak_doubts(stated_kw: float | None, reached_kw: float) -> list[str]:
    """A warning if the last bill's peak is far above what the site reaches with no regard to its peak."""
    if stated_kw is None or stated_kw <= (1 + LARGE_DIFFERENCE) * reached_kw:
        return []
    return [
        f"Today's peak of {stated_kw:,.0f} kW is well above the {reached_kw:,.0f} kW that the site reaches "
        "as entered. Add the load of the rest of the site, or the saving from holding a peak is too high."
    ]


def _curve(search: PeakSearch, best: Level) -> tuple[CurvePoint, ...]:
    """Its shape comes from the days solved at every peak, and its height from all solved at the best."""
    levels = [level for level in search.levels.values() if level.followed]
    if len(levels) < 2:
        return ()

    def mean_kw(peaks_kw: Held) -> float:
        return search.span.peak_eur(peaks_kw) / sum(slot.eur_per_kw for slot in search.span.slots)

    shared = set.intersection(*(set(level.followed) for level in levels)) or set(best.followed)
    pilot = Level(best.held, best.blind, best.ideal, {at: best.followed[at] for at in shared})
    shift_eur = search.following_eur(best) - search.following_eur(pilot)
    return tuple(
        CurvePoint(
            mean_kw(search.reached_kw(level)),
            mean_kw(level.blind.peaks_kw) if level.blind else None,
            search.blind_eur(level.blind) if level.blind else None,
            search.following_eur(level) + (0.0 if level is best else shift_eur),
        )
        for level in sorted(levels, key=lambda level: mean_kw(level.held))
    )


def _left_out(search: PeakSearch) -> list[str]:
    stretches = search.span.stretches
    failed = sorted(at for at in search.problems if not search.counted[at])
    notes = []
    if failed:
        days = sum(len(stretches[at].dates) for at in failed)
        notes.append(
            f"Days left out of every step, as the plant has no schedule for them: {days}, first "
            f"{stretches[failed[0]].dates[0]}. {search.problems[failed[0]]}"
        )
    if unplanned := sorted(set(search.problems) - set(failed)):
        notes.append(
            f"From {stretches[unplanned[0]].dates[0]} no plan that follows the prices was found, so such "
            f"days are estimated from the others. {search.problems[unplanned[0]]}"
        )
    return notes


def _metered(span: Span, today: Step, notes: list[str]) -> Step | None:
    """What the whole site's meter file comes to under the same bill and prices."""
    bill = span.bill
    if bill.site_load is None or not bill.includes_melt_shop:
        return None
    try:
        site_kw = laid_over(
            bill.site_load, "meter", span.plant, span.grid, bill.fill_gaps, remarks := list[str]()
        )
    except InputError as error:
        notes.append(f"The meter's own bill is not shown. {error}")
        return None
    notes += dict.fromkeys(remarks)
    peaks_kw, (eur, co2_t) = span.peaks_kw(slice(0, None), site_kw), span.energy(slice(0, None), site_kw)
    peak_kw = max(peaks_kw, default=float(clock_means(site_kw, USUAL_MINUTES).max()))
    metered = Step("as metered", peak_kw, eur, span.peak_eur(peaks_kw), co2_t if bill.co2 else None)
    for what, own, real in (("cost of energy", today.energy_eur, eur), ("peak", today.peak_kw, peak_kw)):
        if real > 0 and abs(own - real) > LARGE_DIFFERENCE * real:
            notes.append(
                f"Today's {what} is {abs(own / real - 1):.0%} {'above' if own > real else 'below'} the "
                "meter's. So large a difference means that the plant file or the other load is wrong, and "
                "so are the savings."
            )
    return metered
