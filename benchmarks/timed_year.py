"""One year on one core, with nothing kept. It prints the CPU time and the steps of each answer as JSON.

It calls only what releases have too, so that `benchmarks.year` can run it in another checkout too.
"""

import datetime as dt
import json
import sys
import tempfile
import time
from pathlib import Path

import dsm_core as dsm
from dsm_core.plant import plant_from_dict
from dsm_core.prices.synthetic import synthetic_year


def main() -> None:
    asked = json.load(sys.stdin)
    plant, last = plant_from_dict(asked["plant"]), dt.date.fromisoformat(asked["last"])
    if asked["prices"]:
        prices = dsm.read_prices(asked["prices"], zone=asked["zone"], default_timezone=plant.timezone)
    else:
        prices = synthetic_year(plant.timezone)
    bill = dsm.Bill(peak_charges=[{"per_kw": asked["per_kw"]}])  # type: ignore[arg-type]
    scenario = dsm.Scenario("Benchmark", plant, prices, last, effort="quick", bill=bill)
    # Loading the search is not the year's time.
    dsm.schedule_day(plant, scenario.day_prices(), effort="quick")
    answers, began = [], time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        runner = dsm.Runner(workers=1, folder=Path(folder))
        for result in dsm.Year(scenario, last=last, every_day=asked["every_day"]).stream(runner):
            steps = [[step.peak_kw, step.total_eur] for step in result.steps]
            answers.append(
                {"seconds": time.process_time() - began, "saving_eur": result.saving_eur, "steps": steps}
            )
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
