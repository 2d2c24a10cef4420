"""Files that users have saved must keep opening. Never write this fixture again; add one for a new format."""

import json
from pathlib import Path

import pytest

from dsm_core.studies import read_scenario

CONTENT = Path(__file__).with_name("scenario_format_1.json").read_bytes()


def test_a_scenario_of_format_1_opens_with_the_figures_it_was_saved_with():
    scenario, stored = read_scenario(CONTENT), json.loads(CONTENT)
    kinds = [change.kind for change in scenario.changes]
    assert kinds == ["level", "spread", "spike", "hourly-mean", "fee", "set"]
    assert scenario.day_prices().price_eur_mwh[1] == -5
    assert scenario.day_result.cost_eur == pytest.approx(stored["day_result"]["cost_eur"])
    assert scenario.day_result.saving_eur == pytest.approx(stored["day_result"]["saving_eur"])
    assert scenario.reserve_result.net_gain_eur == pytest.approx(stored["reserve_result"]["net_gain_eur"])
    assert scenario.reserve_result.revenue_eur == pytest.approx(stored["reserve_result"]["revenue_eur"])
    assert scenario.reserve_result.revenue_eur > 0
