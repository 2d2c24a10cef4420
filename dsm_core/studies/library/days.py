"""Days of a run as plans, which every export, the stress test and reserve take."""

import numpy as np

from dsm_core.bill import Bill
from dsm_core.bill.model import EVERY_PERIOD
from dsm_core.planning import Plan
from dsm_core.prices import DayPrices
from dsm_core.schedule import check_schedule
from dsm_core.studies.library.day_plan import Run
from dsm_core.studies.library.span import Span


def day_plan(
    span: Span, run: Run, day: int, base: Run, held_kw: np.ndarray, prices: DayPrices | None = None
) -> Plan:
    """One day of a run, with the same day of `base` as today's practice.

    `held_kw`, by charge, are the peaks that the range pays for, so the day bears none of their cost.
    Raises `ValueError` for a day with no plan.
    """
    calendar, scenario, date = span.calendar, span.scenario, span.calendar.dates[day]
    if (schedule := run.schedule(calendar, day)) is None:
        raise ValueError(f"{date} has no plan.")
    plant, today = calendar.plant_on(day), base.schedule(calendar, day)
    return Plan(
        plant,
        prices or span.day_prices[day],
        schedule,
        today if today and not check_schedule(plant, today) else schedule,
        effort=scenario.effort,
        solver=scenario.solver,
        stock_price_eur_mwh=stock_price_eur_mwh(span, day),
        bill=scenario.bill and bill_holding(span, held_kw),
    )


def stock_price_eur_mwh(span: Span, day: int) -> float:
    """What metal and heat in stock are worth at a day's end: the mean price of its working hours."""
    calendar = span.calendar
    if not calendar.plant.shifts:
        return 0.0
    return calendar.working_mean(day, span.step_prices.buy_eur_mwh[calendar.steps[day]])


def bill_holding(span: Span, held_kw: np.ndarray) -> Bill:
    """The bill with a peak paid for under each charge. Its bands become one more charge."""
    charges = (
        own.charge.model_copy(update={"paid_kw": float(np.ceil(kw)), "paid_in": EVERY_PERIOD})
        for own, kw in zip(span.site.meter.charges, held_kw, strict=True)
    )
    return span.bill.model_copy(update={"peak_charges": tuple(charges), "bands": ()})
