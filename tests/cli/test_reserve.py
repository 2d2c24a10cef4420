import json
from pathlib import Path

import pytest

from dsm_core.cli.reserve import show_reserve
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.reserve import DayAfter, Readiness, ReserveSettings, market_preset
from dsm_core.studies import sample_scenario
from tests.reserve.by_hand import result_by_hand


def settings_of(flags):
    return flags.laid_over(sample_scenario("small")).reserve_settings()


def test_a_reserve_result_passes_check(cli):
    result = cli(
        "reserve --plant plant.toml --market dk1-2016 --readiness off --block-hours 1 --no-daf --plans --json"
    ).json
    assert (len(result["bids"]), result["settings"]["day_after"]) == (24, None)
    assert result["revenue_eur"] == 10 * sum(bid["mw"] for bid in result["bids"]) > 0
    for line in result["lines"].values():
        offered = [interval for interval, kw in enumerate(line["capacity_kw"]) if kw > 0]
        assert [plan["interval"] for plan in line["plans"]] == offered
    Path("reserve.json").write_text(json.dumps(result), encoding="utf-8")
    assert cli("check reserve.json --plant plant.toml --json").json["ok"]


def test_the_summary_explains_missing_bids_and_who_answers(capsys):
    show_reserve(result_by_hand(calls_per_day=2, hours_between_calls=4))
    rows = [" ".join(row.split()) for row in capsys.readouterr().out.splitlines()]
    assert "08:00-12:00 1 1.00 1.00 1.00 0.00 1.50 10.00 40.00" in rows
    assert "08:00-12:00 1 none A" in rows
    assert any(row.startswith("No bid 00:00-04:00. At 00:00") and "idle" in row for row in rows)


def test_flags_become_settings(cli):
    assert settings_of(ReserveFlags()) == ReserveSettings()
    Path("own.toml").write_text(cli("markets de-mfrr").out, encoding="utf-8")
    flags = ReserveFlags(
        market="own.toml", block_hours=12, reward="3,4", probability="1/4", margin_t=2, daf_melts=2
    )
    assert settings_of(flags) == ReserveSettings(
        market=market_preset("de-mfrr").changed(block_hours=12),
        reward_eur_mw_h=(3, 4),
        call_probability=0.25,
        readiness=Readiness(margin_t=2),
        day_after=DayAfter(melts=2),
    )


def test_rewards_and_imbalance_prices_come_from_files(cli):
    rows = [f"2016-09-05 {hour:02}:00,{hour},{hour + 50},7" for hour in range(24)]
    Path("all.csv").write_text("\n".join(["time,a,b EUR/MWh,c EUR/MWh", *rows]), encoding="utf-8")
    flags = ReserveFlags(
        market="dk1-2016",
        reward_file="all.csv",
        reward_column="a",
        imbalance_file="all.csv",
        up_column="3",
        down_column="4",
    )
    settings = settings_of(flags)
    assert settings.reward_eur_mw_h == (1.5, 5.5, 9.5, 13.5, 17.5, 21.5)
    assert (settings.imbalance.up.price_eur_mwh[1], settings.imbalance.down.price_eur_mwh[1]) == (51, 7)
    assert "--reward-column" in cli("reserve --date 2016-09-05 --reward-file all.csv").err


def test_the_supply_curve_and_the_best_market(cli):
    day = "--plant plant.toml --readiness off --block-hours 1 --no-daf --aggregator-share 0.2"
    markets = cli(f"best-market {day} --json").json["markets"]
    best = markets[0]
    assert len(markets) == 5 and all(row["net_gain_eur"] > 0 or row["why_nothing"] for row in markets)
    own = cli(
        f"reserve {day} --market {best['market']} --reward {best['reward_eur_mw_h']} --supply --json"
    ).json
    curve = {row["reward_eur_mw_h"]: row["net_gain_eur"] for row in own["supply"]}
    assert own["net_gain_eur"] == best["net_gain_eur"] == pytest.approx(curve[best["reward_eur_mw_h"]])


def test_a_downward_market_is_paid_the_downward_reward(cli):
    rows = [f"2016-09-05 {hour:02}:00,20,2" for hour in range(24)]
    Path("both.csv").write_text("\n".join(["time,Up EUR/MW,Down EUR/MW", *rows]), encoding="utf-8")
    settings = settings_of(ReserveFlags(market="fcr-d-down", reward_file="both.csv"))
    assert set(settings.reward_eur_mw_h) == {2}
