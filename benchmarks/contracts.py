"""A year under another contract, beside the year under another peak charge, in CPU time.

python -m benchmarks.contracts [--prices FILE] [--plant two_shift] [--rounds 3]
"""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.machine import machine
from benchmarks.options import TIMEZONE, load_plant, load_prices, parser, run
from dsm_core import Bill, Runner, Scenario, Year, run_year
from dsm_core.bill import PeakCharge

MONTHLY = {"per_kw": 11, "period": "month"}
CHANGES: dict[str, dict[str, Any]] = {
    "another peak charge": {"peak_charges": [{"per_kw": 150}]},
    "30 % at spot": {"spot_share": 0.3, "price_per_mwh": 95},
    "a fixed price": {"price_per_mwh": 95},
    "a monthly index": {"index": "month"},
    "blocks": {"blocks": [{"kw": 1500, "per_mwh": 104, "days": "mon-fri", "from": "08:00", "to": "20:00"}]},
    "a contracted power": {"peak_charges": [{"per_kw": 120, "least_kw": 4000}]},
    "bands": {
        "peak_charges": [],
        "bands": [
            {"from_hours": 0, "per_kw": 20, "per_mwh": 45},
            {"from_hours": 2500, "per_kw": 110, "per_mwh": 9},
        ],
    },
    "a ratchet": {"peak_charges": [MONTHLY | {"ratchet": {"share": 0.95, "months": 11}}]},
    "three highest hours": {"peak_charges": [MONTHLY | {"minutes": 60, "highest": 3}]},
}


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--plant", default="two_shift")
    options.add_argument("--rounds", type=int, default=3)
    args = options.parse_args()
    prices, bill = load_prices(args), Bill(other_load_kw=600, peak_charges=(PeakCharge(per_kw=120),))
    scenario = Scenario("Contracts", load_plant(args.plant), prices, prices.dates(TIMEZONE)[-1], bill=bill)
    print(f"{args.plant}, {machine(1)}", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        runner, base_seconds = Runner(1, folder=Path(folder)), 0.0
        run_year(Year(scenario), runner)
        for name, keys in CHANGES.items():
            seconds = []
            for number in range(args.rounds):  # each has a bill of its own, so that no answer is kept
                changed = scenario.changed(bill=bill.changed(**keys, fixed_per_month=number))
                began = time.process_time()
                year = run_year(Year(changed), runner)
                seconds.append(time.process_time() - began)
            base_seconds = base_seconds or median(seconds)
            print(
                f"{name:20} {median(seconds):5.2f} s, {median(seconds) / base_seconds:4.1f} times; the first "
                f"{seconds[0]:5.2f} s; {year.best_peak_kw:6,.0f} kW, saves {year.saving_eur:8,.0f} EUR",
                flush=True,
            )


if __name__ == "__main__":
    run(main)
