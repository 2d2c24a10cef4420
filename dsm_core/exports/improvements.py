"""What would help most, as a sentence, a table and a section of the report."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from dsm_core import charts
from dsm_core.bill import Money
from dsm_core.exports.page import Chart, Notes, Section
from dsm_core.libraries import pd
from dsm_core.studies.improvements.study import PEAK, Worth, ranked

Costs = Mapping[str, tuple[float, float]]  # by a worth's name: euros once, and euros a year
NOTES = (
    "Each change is weighed alone, for a plant that already holds its best peak and follows prices. Their "
    "worths do not add up, and reserve is not counted.",
    "The range covers the choice of days alone. The least peak that the search finds is also a few per cent "
    "uncertain, which under a peak charge can weigh more. Read small worths as nothing.",
)


def improvements_sentence(worths: Iterable[Worth], money: Money) -> str:
    """Names the best change to the plant whose worth is clear of its range."""
    changes = [worth for worth in ranked(worths) if worth.name != PEAK]
    if best := next((worth for worth in changes if (worth.eur or 0) > worth.range_eur), None):
        return (
            f"Of the changes to the plant, {best.title.lower()} helps most: {money.about(best.eur or 0)} a "
            "year on top of the year's saving."
        )
    return "No change to the plant that has been weighed is clearly worth anything."


def improvements_table(worths: Iterable[Worth], costs: Costs, money: Money) -> pd.DataFrame:
    """One row of text for each change, ranked; with a column for the payback if any cost is given."""
    rows = []
    for worth in ranked(worths):
        amount = "–" if worth.eur is None else money.number(worth.eur, 0)
        amount += f" ± {money.number(worth.range_eur, 0)}" * (worth.range_eur >= 0.5)
        rows.append((worth.title, worth.words, amount, _payback(worth, *costs.get(worth.name, (0, 0)))))
    table = pd.DataFrame(
        rows, columns=["Change", "What it is", f"Worth, {money.currency} a year", "Pays back"]
    )
    return table if any(map(any, costs.values())) else table.drop(columns="Pays back")


def improvements_section(worths: Iterable[Worth], costs: Costs, money: Money) -> Section:
    """For `year_report`."""
    worths = list(worths)
    sentence, table = improvements_sentence(worths, money), improvements_table(worths, costs, money)
    return Section(
        "What would help most", [sentence, Chart(charts.worth_chart(worths, money), ""), table, Notes(NOTES)]
    )


def _payback(worth: Worth, cost_eur: float, running_eur: float) -> str:
    if worth.eur is None or not (cost_eur or running_eur):
        return "–"
    if (years := worth.payback_years(cost_eur, running_eur)) is None:
        return "never"
    doubt = ", if at all" * (worth.eur - running_eur <= worth.range_eur)
    if not years:
        return f"at once{doubt}"
    return (f"in {years:,.1f} years" if years >= 1 else f"in {max(2, round(12 * years))} months") + doubt
