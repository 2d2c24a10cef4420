import re

import pytest

from dsm_core import Runner, Year, exports, run_year, shift_sheet
from dsm_core.exports import standard_plans as words
from dsm_core.figures import Money
from dsm_core.studies.year.standard import Rule, StandardPlan, StandardPlans, standard_plans
from tests.studies.test_library import case


@pytest.mark.parametrize(
    ("by_eur_mwh", "said"),
    [(15, "at least 150 SEK/MWh less than"), (-20, "at most 200 SEK/MWh more than"), (0, "no more than")],
)
def test_a_rule_reads_as_a_sentence_in_the_bills_currency(by_eur_mwh, said):
    plans = (StandardPlan(Rule((6, 9), (15, 18), by_eur_mwh), ()), StandardPlan(None, ()))
    assert words.rule_sentences(StandardPlans(plans, 0, 0, 0), Money("SEK", 10)) == [
        f"Plan A if 06:00 to 09:00 costs {said} 15:00 to 18:00.",
        "Otherwise plan B.",
    ]


def test_the_sheets_follow_their_rule_and_hold_for_any_date(tmp_path):
    runner = Runner(1, folder=tmp_path)
    year = run_year(Year(case("repeats")), runner)
    (three,) = standard_plans(year, (3,), runner)
    cover, *pages = words.standard_sheets_html(year, three).split("<section>")[1:]
    assert all(rule in cover for rule in words.rule_sentences(three, Money()))
    assert f"set point is {three.peak_kw:,.0f} kW" in cover
    assert {re.search("Sheet (.)", page)[1] for page in pages} == set("ABC")
    assert not any(" Jan," in page or "Dear hours" in page for page in pages)
    first = exports.sheet_table(shift_sheet(three.plans[0].sheets[0].plan)).iloc[0]
    assert first["do"] in pages[0]
    assert f"3 standard plans keep {three.share:.0%}" in words.standard_sentence([three])
