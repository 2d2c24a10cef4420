"""Solves in a process of their own, so that its memory is theirs, and with the code of any checkout."""

import json
import os
import runpy
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parents[1]


class Case(NamedTuple):
    plant: str  # a sample
    prices: dict  # `DayPrices` as JSON


class Timed(NamedTuple):
    seconds: list[float]  # of CPU time; the first includes today's practice
    cost_eur: list[float]
    peak_mb: float


def timed(cases: list[Case], effort: str = "quick", checkout: Path = HERE) -> Timed:
    done = subprocess.run(
        [sys.executable, "-P", str(Path(__file__).resolve()), effort],
        input=json.dumps(cases).encode(),
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdout=subprocess.PIPE,
        check=True,
    )
    return Timed(*json.loads(done.stdout.splitlines()[-1]))


def _solve(cases: list[Case], effort: str) -> Timed:
    """It calls only what the manual shows."""
    from dsm_core import DayPrices, sample_plant, sample_prices, schedule_day

    seconds, cost_eur = [], []
    small, samples = sample_plant("small"), sample_prices()
    schedule_day(small, samples.day(samples.dates(small.timezone)[0], small.timezone))  # loads the solvers
    for name, prices in cases:
        plant = sample_plant(name).model_copy(update={"safety_minutes": 0})  # the same in every checkout
        began = time.process_time()
        result = schedule_day(plant, DayPrices.from_json(prices), effort=effort)  # type: ignore[arg-type]
        seconds.append(time.process_time() - began)
        cost_eur.append(result.cost_eur)
    peak_mb = runpy.run_path(str(HERE / "benchmarks" / "machine.py"))["peak_mb"]  # not the checkout's
    return Timed(seconds, cost_eur, peak_mb())


if __name__ == "__main__":
    print(json.dumps(_solve([Case(*case) for case in json.load(sys.stdin)], sys.argv[1])))
