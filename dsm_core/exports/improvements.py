"""What would help most, as a sentence, a table and a section of the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from dsm_core import charts
from dsm_core.exports.page import Chart, Notes, Section
from dsm_core.figures import Money, counted
from dsm_core.libraries import pd
from dsm_core.studies.improvements.battery import ROUND_TRIP
from dsm_core.studies.improvements.costs import Cost, Worth, ranked

Costs = Mapping[str, Cost]  # by a worth's name
LONGEST_YEARS = 30  # of a payback time that is worth a figure
NOTES = (
    "Each change is weighed alone, for a plant that already holds its best peak and follows prices. Their "
    "worths do not add up, and reserve is not counted. A changed plant gets a search of its own, whose luck "
    "is a part of a small worth.",
    "A grey bar is not on top of the year's saving: the lower peak is a part of it, and the battery with no "
    "planning is an alternative to it. The melts are not planned anew for the battery.",
    "The battery knows the whole year's loads and prices in advance, so a real one earns less. It gives "
    f"back {100 * ROUND_TRIP:g} % of what it takes, never feeds the grid, and does not wear.",
)


def improvements_sentence(worths: Iterable[Worth], costs: Costs, money: Money) -> str:
    """Names the change that is worth most, and the one that pays back first among those with a cost."""
    useful = [worth for worth in ranked(worths) if worth.is_on_top and (worth.eur or 0) >= 1]
    if not useful:
        return "No change that has been weighed is worth anything."
    words = (
        f"{useful[0].title} helps most: {money.about(useful[0].eur or 0)} a year on top of the year's "
        "saving, before its costs."
    )
    if not (priced := [worth for worth in useful if any(costs.get(worth.name, ()))]):
        return words
    if paying := [(years, w) for w in priced if (years := w.payback_years(costs[w.name])) is not None]:
        years, first = min(paying, key=lambda pair: pair[0])
        return f"{words} At the costs given, {first.title.lower()} pays back first: {_time_in_words(years)}."
    return f"{words} None of the changes pays back the costs given for it."


def improvements_table(worths: Iterable[Worth], costs: Costs, money: Money) -> pd.DataFrame:
    """One row of text for each change, ranked. If any cost is given, with the costs and the payback."""
    rows = []
    for worth in ranked(worths):
        cost, payback = costs.get(worth.name, Cost()), ["–", "–"]
        if worth.eur is not None and any(cost):
            years = worth.payback_years(cost)
            payback = [
                _cost_in_words(worth, cost, money),
                "never" if years is None else _time_in_words(years),
            ]
        amount = "–" if worth.eur is None else money.about(worth.eur).removesuffix(f" {money.currency}")
        hours = f" That is {worth.extra_hours:,.0f} h a year." if worth.extra_hours >= 1 else ""
        rows.append((worth.title, worth.words + hours, amount, *payback))
    columns = ["Change", "What it is", f"Worth, {money.currency} a year", "Costs", "Pays back"]
    table = pd.DataFrame(rows, columns=columns)
    return table if any(map(any, costs.values())) else table[columns[:3]]


def improvements_section(worths: Iterable[Worth], costs: Costs, money: Money) -> Section:
    """For `year_report`."""
    worths = list(worths)
    sentence, table = improvements_sentence(worths, costs, money), improvements_table(worths, costs, money)
    return Section(
        "What would help most", [sentence, Chart(charts.worth_chart(worths, money), ""), table, Notes(NOTES)]
    )


def _cost_in_words(worth: Worth, cost: Cost, money: Money) -> str:
    parts = [f"{money.text(cost.once_eur)} once"] if cost.once_eur else []
    if cost.yearly_eur:
        parts.append(f"{money.text(cost.yearly_eur)} a year")
    if cost.hourly_eur:
        hours = f"{worth.extra_hours:,.0f} h at {money.text(cost.hourly_eur)}"
        parts.append(f"{money.text(cost.hourly_eur * worth.extra_hours)} a year for {hours}")
    return "; ".join(parts)


def _time_in_words(years: float) -> str:
    if not years:
        return "at once"
    if years > LONGEST_YEARS:
        return f"in over {LONGEST_YEARS} years"
    if (weeks := round(52 * years)) <= 13:
        return f"in {counted(max(weeks, 1), 'week')}"
    return f"in {round(12 * years)} months" if years < 1.5 else f"in {years:,.1f} years"
