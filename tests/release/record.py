"""Has a release write its files and describe its interface. What a release wrote is never written again.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/record.py NEW_FOLDER
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import surface

import dsm_core as dsm
from dsm_core.plant import plant_to_toml
from dsm_core.prices import TARIFF_PRESETS, Spread
from dsm_core.studies import scenario_bytes
from tests.study_cases import day_number, prices_of, tiny_scenario

# The example of the manual: no command writes a tariff file.
TARIFF = """price_eur_mwh = 30
holiday_country = "DK"
rates = [{ start = "17:00", end = "19:00", price_eur_mwh = 45, days = "working", months = [10, 11, 12] }]
"""


def command(line):
    done = subprocess.run([sys.executable, "-m", "dsm_core", *line.split()], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def write_inputs():
    scenario = tiny_scenario(days=2).changed(name="Støberi", date=day_number(1))
    Path("plant.toml").write_text(plant_to_toml(scenario.plant), "utf-8")
    Path("tariff.toml").write_text(TARIFF, "utf-8")
    Path("market.toml").write_text(command("markets dk2-2016"), "utf-8")
    rows = [
        f"{start.isoformat()},{price}"
        for day in map(prices_of, range(2))
        for start, price in zip(day.start, day.price_eur_mwh, strict=True)
    ]
    Path("prices.csv").write_text("\n".join(["Start,Synthetic price (EUR/MWh)", *rows, ""]), "utf-8")
    scenario = scenario.changed(tariff=TARIFF_PRESETS["paper-time-of-use"], changes=(Spread(factor=2),))
    day = dsm.schedule_day(scenario.plant, scenario.day_prices())
    solved = scenario.with_results(day, dsm.schedule_reserve(day, scenario.reserve_settings()))
    Path("scenario.json").write_bytes(scenario_bytes(solved))


def describe():
    names = {}
    for path in surface.public_names():
        thing = surface.find(path)
        names[path] = {"parameters": surface.parameters(thing), "members": surface.members(thing)}
    lines = [f"{json.dumps(path)}: {json.dumps(entry)}" for path, entry in names.items()]
    Path("names.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    Path("flags.json").write_text(json.dumps(surface.flags()) + "\n", "utf-8")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir()
    os.chdir(folder)
    with tempfile.TemporaryDirectory() as os.environ["FOUNDRY_DSM_DATA"]:
        write_inputs()
        for name, line in surface.COMMANDS.items():
            Path(f"{name}.json").write_text(command(f"{line} --json"), "utf-8")
    Path("report.csv").unlink()
    describe()
