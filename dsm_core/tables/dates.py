"""Settle whether a column's dates put the day or the month first."""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise, product

from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.reading import ChoiceError
from dsm_core.tables.stamps import ISO, Day

# Where year, month and day stand. "swapped" is what a spreadsheet makes of dates from another country.
_PLACES = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2), "swapped": (0, 2, 1)}
Dates = dict[Day, dt.date]


def settle_dates(days: Sequence[Day], job: Job) -> Dates:
    """The date of each day that has one. Where several orders are possible, consecutive days decide."""
    styles = list(dict.fromkeys(day.style for day in days))
    if set(styles) == {ISO} and job.options.date_order != "year-first":
        job.unused("date_order", "The dates can be read in one way only")
    possible = [
        _orders([day for day in days if day.style == style], len(styles) > 1, job) for style in styles
    ]
    readings: dict[tuple[str, ...], Dates] = {}
    for orders in product(*possible):
        order_of = dict(zip(styles, orders, strict=True))
        dates = {day: date for day in days if (date := _date(day, order_of[day.style]))}
        if dates not in readings.values():
            readings[orders] = dates
    if len(readings) == 1:
        return next(iter(readings.values()))
    # In a table of tonnes, 01/02 and 01/03 are as likely to be months as days.
    may_be_months = any(all(date.day == 1 for date in dates.values()) for dates in readings.values())
    if (telling := _telling_order(readings)) and not (may_be_months and job.wanted is Wanted.TONNES):
        how = (
            "with day and month swapped back" if "swapped" in telling else " and ".join(sorted(set(telling)))
        )
        job.warn(f"The dates were read {how}, as only then do the days follow one another.")
        return readings[telling]
    unswapped = [dates for orders, dates in readings.items() if "swapped" not in orders]
    if len(unswapped) == 1:
        return unswapped[0]
    holding = {orders: dates for orders, dates in readings.items() if job.options.date in dates.values()}
    if len(holding) == 1:
        orders, dates = holding.popitem()
        how = " and ".join(sorted(set(orders)))
        job.warn(f"The dates were read {how}, as only then does the file hold {job.options.date}.")
        return dates
    named = [orders for orders, dates in readings.items() if _is_named(dates, job.file_name)]
    if len(named) == 1:
        job.warn(f"The dates were read {' and '.join(sorted(set(named[0])))}, to match the file's name.")
        return readings[named[0]]
    raise _question(days, dict(zip(styles, possible, strict=True)))


def _is_named(dates: Dates, file_name: str) -> bool:
    """Whether the file's name holds one of the dates, written like 2025-06-02."""
    return any(str(date) in file_name for date in dates.values())


def _orders(days: list[Day], mixed: bool, job: Job) -> list[str]:
    """Those that make dates of the most days; a stray impossible date then spoils only its own rows."""
    style = days[0].style
    if style == ISO:
        orders = ["year-first", "swapped"] if mixed else ["year-first"]
    elif job.options.date_order:
        return [job.options.date_order]
    else:
        orders = ["day-first", "month-first", "year-first"] if style == "-" else ["day-first", "month-first"]
    valid = {order: sum(_date(day, order) is not None for day in days) for order in orders}
    best = [order for order in orders if valid[order] == max(valid.values())]
    return best[:1] if style == "." else best  # No country writes the month first between points.


def _date(day: Day, order: str) -> dt.date | None:
    year, month, day_of_month = (day.numbers[place] for place in _PLACES[order])
    year += 2000 * (year < 100)
    try:
        return dt.date(year, month, day_of_month) if 1990 <= year <= 2100 else None
    except ValueError:
        return None


def _telling_order(readings: dict[tuple[str, ...], Dates]) -> tuple[str, ...] | None:
    """The one reading whose days follow on without a break, or with far fewer breaks than any other."""
    for arrange in (list, sorted):
        breaks = {
            orders: sum(
                abs((later - earlier).days) > 1 for earlier, later in pairwise(arrange(dates.values()))
            )
            for orders, dates in readings.items()
        }
        best, second = sorted(breaks, key=breaks.__getitem__)[:2]
        if 5 * breaks[best] < breaks[second]:
            return best
    # A few days with a gap among them follow one another in one reading, and lie months apart in the others.
    joined = [orders for orders, count in breaks.items() if count < len(set(readings[orders].values())) - 1]
    if len(joined) == 1 and 2 * breaks[joined[0]] < len(readings[joined[0]]):
        return joined[0]
    return None


def _question(days: Sequence[Day], possible: dict[str, list[str]]) -> ChoiceError:
    day = max(
        (day for day in days if day.style != ISO),
        key=lambda day: len({_date(day, order) for order in possible[day.style]}),
    )
    meanings = {order: date for order in possible[day.style] if (date := _date(day, order))}
    written = day.style.join(f"{number:02}" for number in day.numbers)
    options = " or ".join(f"{date.day} {date:%B %Y} ({order})" for order, date in meanings.items())
    return ChoiceError(f"The date {written} may be {options}. Choose the date order.", "date_order", meanings)
