import pytest

from benchmarks.case_study import WEEK_36, measure
from benchmarks.case_study_text import energy_verdicts, page
from dsm_core.errors import DsmError
from dsm_core.prices import Level, read_prices
from dsm_core.studies import Backtest, Runner, run_backtest
from tests.study_cases import tiny_scenario


def test_the_page_follows_what_was_measured(shared, tmp_path):
    prices, runner = (
        read_prices(shared / "data" / "dk1_day_ahead_2016.csv"),
        Runner(workers=1, folder=tmp_path),
    )
    scenario = tiny_scenario(prices=prices, date=WEEK_36)
    measured = measure(scenario, runner)
    text = page(measured, "a test machine")
    assert "| Week 36, mean price | 36.78 | 30.25 | 29.21 | 31.59 | 31.46 | 26.89 | 26.92 | 30.44 |" in text
    assert f"| Week 37, EFR | {measured.exact.days()['efr_eur_mwh'][7]:.2f} |" in text
    assert "| Scheduling at spot prices beats the flat contract | holds |" in text

    doubled = scenario.changed(changes=(Level(factor=2),))
    dearer = measured._replace(
        exact=run_backtest(Backtest(doubled, WEEK_36, measured.exact.study.last), runner)
    )
    assert not energy_verdicts(dearer)[-1].holds
    with pytest.raises(DsmError, match="not DK1's"):
        page(dearer, "a test machine")
