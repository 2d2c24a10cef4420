"""A backtest's figures for one day, planned on the prices that were expected and settled at the real ones."""

import numpy as np

from dsm_core.bill.settle import excess_note, settle_shop
from dsm_core.schedule import costs
from dsm_core.studies.library.day_plan import Run, with_levels
from dsm_core.studies.library.days import stock_price_eur_mwh
from dsm_core.studies.library.span import Span
from dsm_core.workers.records import Record

SIDES = ("", "mct_")  # how the keys of the schedule's figures begin, and those of today's practice


def days_figures(span: Span, first: int, run: Run, today: Run) -> list[Record]:
    """For each day of two runs from the day `first` on, without the peak charges, which need all days."""
    days = [
        _shop_figures(span, first + at, run[at : at + 1], today[at : at + 1]) for at in range(len(run.plans))
    ]
    if span.scenario.bill:
        for side, own in zip(SIDES, (run, today), strict=True):
            for figures, site in zip(days, _site_figures(span, first, own), strict=True):
                figures |= {side + key: value for key, value in site.items()}
        for figures in days:
            figures["saving_eur"] = figures["mct_site_energy_eur"] - figures["site_energy_eur"]
    if span.calendar.has_stock:
        # Each day takes back what the day before counted, so the stock counts once: at the end.
        counted_eur = _lead_kwh(span, first, run, today, at_end=False) * _stock_eur_kwh(span, first - 1)
        for at, figures in enumerate(days):
            lead_eur = _lead_kwh(span, first + at, run[at:], today[at:]) * _stock_eur_kwh(span, first + at)
            figures["stock_eur"], counted_eur = lead_eur - counted_eur, lead_eur
            figures["saving_eur"] += figures["stock_eur"]
    return days


def _shop_figures(span: Span, day: int, run: Run, today: Run) -> Record:
    calendar, prices, date = span.calendar, span.day_prices[day], span.calendar.dates[day]
    plant, price = calendar.plant_on(day), span.price_eur_mwh[calendar.steps[day]]
    (own,), (usual,) = ([each for each in way.plans if each] for way in (run, today))
    schedule, mct_schedule = (
        own.on(calendar, day, run.levels_t[0]),
        usual.on(calendar, day, today.levels_t[0]),
    )
    paid, mct = costs(plant, schedule, price), costs(plant, mct_schedule, price)
    time_of_use = span.scenario.contracts.time_of_use.day(date, plant.timezone).on_grid(plant.step_minutes)
    return {
        "mean_price_eur_mwh": prices.mean_eur_mwh,
        "cost_eur": paid.cost_eur,
        "mct_cost_eur": mct.cost_eur,
        "saving_eur": mct.cost_eur - paid.cost_eur,
        "efr_eur_mwh": paid.efr_eur_mwh,
        "energy_mwh": paid.energy_mwh,
        "mct_energy_mwh": mct.energy_mwh,
        "peak_kw": paid.peak_kw,
        "mct_peak_kw": mct.peak_kw,
        "mct_tou_cost_eur": costs(plant, mct_schedule, time_of_use).cost_eur,
        "gap_eur": None if span.lag else own.gap_eur(date),  # a bound is for the prices that were planned on
        "tapped_t": paid.tonnes,
    }


def _site_figures(span: Span, first: int, run: Run) -> list[Record]:
    site = span.site_on(slice(first, first + len(run.plans)))
    part = span.calendar.part(slice(first, first + len(run.plans)))
    shop_kw = run.shop_kw(part)
    by_day, load_kw = (
        settle_shop(site, shop_kw).by_day,
        np.repeat(shop_kw, part.plant.step_minutes) + site.other_kw,
    )
    peaks_kw = site.meter.daily_peaks_kw(load_kw)
    co2_t = None
    if site.co2_t_mwh is not None:
        by_minute_t = np.maximum(load_kw, 0) * site.co2_t_mwh / 60_000
        co2_t = part.sums(by_minute_t.reshape(-1, part.plant.step_minutes).sum(axis=1))
    return [
        {
            "site_energy_eur": float(by_day.energy_eur[day]),
            "site_peak_kw": float(peaks_kw[:, day].max(initial=by_day.peak_kw[day])),
            "bought_mwh": float(by_day.bought_mwh[day]),
            "co2_t": None if co2_t is None else float(co2_t[day]),
            "peaks_kw": peaks_kw[:, day].tolist(),
        }
        for day in range(part.days)
    ]


def _lead_kwh(span: Span, day: int, run: Run, today: Run, at_end: bool = True) -> float:
    """How much more metal and heat the first day of `run` has in stock than that of `today`."""
    calendar, stocks_kwh = span.calendar, []
    for way in (run, today):
        (plan,), levels_t = [each for each in way.plans[:1] if each], way.levels_t[0]
        if at_end:
            levels_t = calendar.levels_after_t(day, levels_t, plan.arrived_t[:, -1])
        stocks_kwh.append(calendar.stock_kwh(with_levels(plan.end if at_end else plan.start, levels_t)))
    return stocks_kwh[0] - stocks_kwh[1]


def _stock_eur_kwh(span: Span, day: int) -> float:
    """At the prices of the last working day up to this one."""
    worked = np.flatnonzero(span.calendar.is_working[: day + 1])
    return stock_price_eur_mwh(span, int(worked[-1]) if len(worked) else max(day, 0)) / 1000


def with_peak_charges(span: Span, days: dict[int, Record]) -> tuple[dict[int, Record], list[str]]:
    """The days by number, with `peak_eur` and `total_eur` and with those in their saving; and any excess.

    Each day bears an even share of its period's charge. These days alone share an excess over a paid peak.
    """
    days, notes, is_run = (
        {day: dict(own) for day, own in days.items()},
        [],
        np.zeros(span.calendar.days, bool),
    )
    is_run[list(days)] = True
    for side in SIDES:
        peaks_kw, mwh = np.zeros((len(span.site.meter.charges), len(is_run))), np.zeros(len(is_run))
        for day, own in days.items():
            peaks_kw[:, day], mwh[day] = own[f"{side}peaks_kw"], own[f"{side}bought_mwh"]
        eur = np.zeros(len(is_run))
        for charge, daily_kw in zip(span.site.meter.charges, peaks_kw, strict=True):
            charged, period = charge.charged(daily_kw, mwh), charge.period_of_day
            sharing = np.where(charge.is_held, np.bincount(period, is_run), np.bincount(period))
            eur += (charged.peak_eur / np.maximum(sharing, 1))[period] + charged.eur_mwh[period] * mwh
            for at in np.flatnonzero(charge.is_held) if not side else ():
                label, paid_kw = charge.periods[at].label, charge.floor_kw[at]
                notes.append(excess_note(span.bill, charge.charge, label, charged.peak_kw[at], paid_kw))
        for day, own in days.items():
            own[f"{side}peak_eur"] = float(eur[day])
            own[f"{side}total_eur"] = own[f"{side}site_energy_eur"] + own[f"{side}peak_eur"]
    for own in days.values():
        own["saving_eur"] += own["mct_peak_eur"] - own["peak_eur"]
    return days, [note for note in notes if note]
