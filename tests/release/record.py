"""Has a release store one small file of each kind, and what they mean to it. They are never written again.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/record.py NEW_FOLDER
"""

import json
import os
import sys
import tempfile
from pathlib import Path

import meaning
import numpy as np

import dsm_core as dsm
from dsm_core.bill import Profile, bill_to_toml
from dsm_core.plant import plant_from_dict, plant_to_dict, plant_to_toml
from dsm_core.prices import Fee, Rate, Spread
from dsm_core.prices.day import midnight_s
from dsm_core.studies import scenario_bytes
from dsm_core.studies.scenario.drafts import Drafts
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.year.asked import YearChoices
from pages.widgets.workspace import Guided, Workspace
from tests.study_cases import MONDAY, ZONE, day_number, shift_scenario

# No command writes a tariff file. The night rate goes by the day of each hour, not by that of 22:00.
TARIFF = """format = 1
price_eur_mwh = 30
holiday_country = "DK"
rates = [
  { start = "17:00", end = "19:00", price_eur_mwh = 45, days = "working", months = [10, 11, 12] },
  { start = "22:00", end = "06:00", price_eur_mwh = 12, days = "working" },
]
"""
NIGHT_FEE = Fee(price_eur_mwh=5, rates=[Rate(start="22:00", end="06:00", days="working", price_eur_mwh=40)])


def hourly(name, values):
    starts = midnight_s(MONDAY, ZONE) + 3600 * np.arange(len(values))
    return Profile.of(starts, starts + 3600, np.array(values, float), name)


def a_bill():
    return dsm.Bill().changed(
        currency="SEK",
        per_eur=11,
        today_peak_kw=1500,
        export_per_mwh=110,
        peak_charges=[
            {"name": "Year", "per_kw": 900, "paid_kw": 1300, "minutes": 60},
            {
                "per_kw": 20,
                "period": "month",
                "minutes": 60,
                "days": "mon-fri",
                "from": "06:00",
                "to": "22:00",
            },
        ],
        fees=[{"per_mwh": 90}, {"per_mwh": 300, "days": "mon-fri", "from": "22:00", "to": "06:00"}],
        tariff=[{"per_mwh": 700, "from": "11:00", "to": "13:00"}],
        site_load=hourly("meter.csv", ([80] * 6 + [200] * 12 + [80] * 6) * 4),
        generation=hourly("solar.csv", ([0] * 10 + [400] * 4 + [0] * 10) * 4),
        co2=hourly("co2.csv", [150, 250] * 48),
    )


def solved(scenario):
    prices, ahead, bill = scenario.day_prices(), scenario.prices_ahead(), scenario.day_bill()
    return scenario.with_results(dsm.schedule_day(scenario.plant, prices, ahead=ahead, bill=bill))


def write_files():
    def store(name, data):
        Path(name).write_text(json.dumps(data, separators=(",", ":")) + "\n", "utf-8")

    base = shift_scenario(4).changed(name="Støberi", prices_name="prices.csv")
    careful = plant_from_dict(plant_to_dict(base.plant) | {"safety_minutes": 60, "holiday_country": "DK"})
    Path("plant.toml").write_text(plant_to_toml(careful), "utf-8")
    Path("bill.toml").write_text(bill_to_toml(a_bill()), "utf-8")
    Path("tariff.toml").write_text(TARIFF, "utf-8")
    Path("market.toml").write_text(dsm.market_preset("nordic-mfrr-down").to_toml(), "utf-8")

    two_days = solved(base.changed(days=2, changes=(Spread(factor=2), NIGHT_FEE)))
    Path("scenario-2.json").write_bytes(scenario_bytes(two_days))
    store("schedule-2.json", two_days.day_result.to_json())
    events = dsm.Events(out_of_service={"F1": 240}, buffer_t={"A": 3})
    store("replan.json", dsm.replan(two_days.day_result, f"{MONDAY}T10:00", events).to_json())

    offer = base.reserve.changed(reward_eur_mw_h=20, aggregator_share=0.1)
    billed = solved(base.changed(date=day_number(1), bill=a_bill(), changes=(NIGHT_FEE,), reserve=offer))
    sold = dsm.schedule_reserve(billed.day_result, offer)
    Path("scenario-3.json").write_bytes(scenario_bytes(billed.with_results(billed.day_result, sold)))
    store("schedule-3.json", solved(billed.changed(changes=())).day_result.to_json())
    store("reserve.json", sold.to_json(plans=True))

    guided = Guided(Answers("Typed", furnaces=2, tonnes_a_day=56), dsm.Bill(other_load_kw=600))
    space = Workspace(billed, meaning.BROWSER, year=YearChoices(reserve=True), guided=guided)
    Drafts(Path("drafts")).put(meaning.BROWSER, meaning.TAB, space.to_draft())


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    folder.mkdir()
    os.chdir(folder)
    with tempfile.TemporaryDirectory() as os.environ["FOUNDRY_DSM_DATA"]:
        write_files()
    os.environ["FOUNDRY_DSM_DATA"] = str(folder)
    lines = [f"{json.dumps(name)}: {json.dumps(read(Path(name)))}" for name, read in meaning.READERS.items()]
    Path("meaning.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
