"""The app, the command line and Python sell reserve on the same terms, and say what those are."""

import pytest

from dsm_core import ReserveSettings, sample_scenario
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.notes import Kind, notes_from_json, of_kind
from dsm_core.reserve import MARKETS
from dsm_core.reserve.regions import is_open_to, open_markets
from dsm_core.studies.start.examples import EXAMPLES
from tests.reserve.by_hand import result_by_hand


def terms(settings):
    return settings.market.name, settings.reward_eur_mw_h, settings.aggregator_share


def test_the_default_is_a_market_of_today_with_an_aggregator():
    assert terms(ReserveSettings()) == ("fcr-d-up", 5.6, 0.2)
    assert EXAMPLES["two-shift"].make().reserve == sample_scenario().reserve == ReserveSettings()


@pytest.mark.parametrize("name", MARKETS)
def test_a_market_has_the_same_terms_however_it_is_chosen(name):
    market = MARKETS[name]
    by_flag = ReserveFlags(market=name).laid_over(sample_scenario("small")).reserve
    assert ReserveSettings(market=name) == ReserveSettings().for_market(name) == by_flag
    assert terms(by_flag) == (name, market.typical_reward_eur_mw_h, 0 if market.historical else 0.2)


def test_the_papers_case_keeps_the_papers_terms():
    assert terms(EXAMPLES["paper"].make().reserve) == ("dk1-2016", 10, 0)


def test_a_share_that_was_chosen_or_stored_stays():
    assert ReserveSettings(aggregator_share=0.1).for_market("dk1-2016").aggregator_share == 0.1
    stored = ReserveSettings().to_json()
    del stored["aggregator_share"]
    assert ReserveSettings.from_json(stored).aggregator_share == 0


@pytest.mark.parametrize(
    ("timezone", "zone", "names"),
    [
        ("Europe/Copenhagen", "DK1", "nordic-mfrr nordic-mfrr-down fcr"),
        ("Europe/Stockholm", None, "fcr-d-up fcr-d-down nordic-mfrr nordic-mfrr-down"),
        ("Europe/Copenhagen", "DE-LU", "de-afrr de-afrr-down de-mfrr de-mfrr-down fcr"),
        ("Europe/Madrid", None, ""),
    ],
)
def test_only_markets_of_the_plants_zone_are_open(timezone, zone, names):
    assert [market.name for market in open_markets(timezone, zone)] == names.split()


def test_every_preset_of_today_has_its_zones():
    assert not [m.name for m in MARKETS.values() if not m.historical and is_open_to(m, "Asia/Tokyo")]


def test_the_json_has_each_doubt_and_assumption():
    elsewhere = MARKETS["dk1-2016"].changed(name="de-afrr", warning="Calls come often.")
    notes = notes_from_json(result_by_hand(market=elsewhere).to_json())
    doubts, assumed = (" ".join(of_kind(notes, kind)) for kind in (Kind.DOUBT, Kind.ASSUMPTION))
    assert "not sold where the plant is" in doubts and "Calls come often." in doubts
    assert "10.00 EUR/MW per hour is a typical figure" in assumed and "Every bid is taken" in assumed
