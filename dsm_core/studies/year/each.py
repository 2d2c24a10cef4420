"""Each twelve months of a longer price file side by side: the risk that prices bring."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from dsm_core.errors import InputError, NoScheduleError
from dsm_core.figures import Money, Unit, rough_places
from dsm_core.libraries import pd
from dsm_core.progress import Progress, no_progress, part_of
from dsm_core.studies.year.inputs import twelve_months
from dsm_core.studies.year.study import Year, run_year
from dsm_core.workers.runner import Runner


class PriceYear(NamedTuple):
    """The same plant and bill at the prices of one year. With no figures, `problem` says why."""

    first: dt.date
    last: dt.date
    mean_price_eur_mwh: float | None = None
    today_eur: float | None = None
    planned_eur: float | None = None
    saving_eur: float | None = None
    peak_kw: float | None = None
    baseline: str = ""  # whether today's bill is metered or modelled
    problem: str = ""

    def to_json(self) -> dict[str, Any]:
        """As plain data, in euros."""
        first, last, *figures = self
        return {"from": str(first), "to": str(last)} | dict(zip(self._fields[2:], figures, strict=True))


def years_beside(year: Year) -> list[Year]:
    """This year and all twelve months before and after it that the prices cover, the earliest first."""
    if year.scenario.tariff or not year.is_whole:
        return [year]
    return [*reversed([*_further(year, later=False)]), year, *_further(year, later=True)]


def _further(year: Year, later: bool) -> Iterator[Year]:
    day = dt.timedelta(days=1)
    while True:
        first, last = year.dates
        dates = twelve_months(last + day, None) if later else twelve_months(None, first - day)
        try:
            year = replace(year, first=dates[0], last=dates[1])
        except InputError:  # the prices end
            return
        if year.dates != dates:  # a meter covers a part of it
            return
        yield year


def stream_each_year(
    year: Year, runner: Runner | None = None, *, progress: Progress = no_progress
) -> Iterator[PriceYear]:
    """The figures of each of `years_beside`, as they come."""
    years = years_beside(year)
    for number, each in enumerate(years):
        try:
            result = run_year(
                each, runner, progress=part_of(progress, number / len(years), (number + 1) / len(years))
            )
        except (InputError, NoScheduleError) as error:
            yield PriceYear(*each.dates, problem=str(error))
            continue
        today, planned, mean_eur_mwh = (
            result.steps[0],
            result.steps[-1],
            float(each.span.price_eur_mwh.mean()),
        )
        yield PriceYear(
            *each.dates,
            mean_eur_mwh,
            today.total_eur,
            planned.total_eur,
            result.saving_eur,
            planned.peak_kw,
            result.baseline,
        )


def each_year_table(years: Iterable[PriceYear], money: Money) -> pd.DataFrame:
    """For a reader, a row for each year that has figures."""
    table = pd.DataFrame([year for year in years if not year.problem], columns=PriceYear._fields)
    table.insert(0, "twelve_months", [f"{row.first:%b %Y} to {row.last:%b %Y}" for row in table.itertuples()])
    return in_rough_money(table.drop(columns=["first", "last", "baseline", "problem"]), money)


def in_rough_money(years: pd.DataFrame, money: Money) -> pd.DataFrame:
    """A table of years in this currency, with its amounts no more exact than the largest `saving_eur`."""
    places, shown = (
        rough_places(max(years["saving_eur"].dropna().abs(), default=0) * money.per_eur),
        money.table(years),
    )
    return shown.round(
        {new: places for old, new in zip(years, shown, strict=True) if Unit.of(old) is Unit.EUR}
    )


def each_year_in_words(years: Iterable[PriceYear], money: Money) -> list[str]:
    """The range of the saving, and then the cause of each year that has none."""
    years = list(years)
    words = [f"No figure for {year.first} to {year.last}. {year.problem}" for year in years if year.problem]
    if len({year.baseline for year in years if not year.problem}) > 1:
        words.insert(
            0, "Where there is no meter, today's bill is modelled, so those years compare only roughly."
        )
    if len(savings := [year.saving_eur for year in years if year.saving_eur is not None]) > 1:
        spread = f"from {money.about(min(savings))} to {money.about(max(savings))}"
        words.insert(0, f"At the prices of {len(savings)} years, the same plant and contract save {spread}.")
    return words
