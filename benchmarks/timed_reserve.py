"""One reserve solve in a process of its own, with the code of any checkout."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parents[1]
FURTHER_REWARDS = (2, 5, 20, 40, 80)


class Sale(NamedTuple):
    prices: dict  # `DayPrices` as JSON
    market: str  # a preset
    reward_eur_mw_h: float


class TimedSale(NamedTuple):
    seconds: float
    cpu_seconds: float
    net_gain_eur: float
    further_seconds: float | None  # the slowest further reward, with its bids; None if it needs a solve


def timed_sale(sale: Sale, checkout: Path = HERE) -> TimedSale:
    done = subprocess.run(
        [sys.executable, "-P", str(Path(__file__).resolve()), json.dumps(sale)],
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdout=subprocess.PIPE,
        check=True,
    )
    return TimedSale(*json.loads(done.stdout.splitlines()[-1]))


def _sell(sale: Sale) -> TimedSale:
    """The reference plant. The first release pays for no call's energy, so neither does this."""
    from dsm_core import (
        DayPrices,
        ReserveSettings,
        market_preset,
        sample_plant,
        sample_prices,
        schedule_day,
        schedule_reserve,
    )

    small, samples = sample_plant("small"), sample_prices()
    schedule_day(small, samples.day(samples.dates(small.timezone)[0], small.timezone))  # loads the solvers
    plant, market = sample_plant(), market_preset(sale.market)
    market = market.changed(pays_energy=False) if hasattr(market, "pays_energy") else market
    day = schedule_day(plant, DayPrices.from_json(sale.prices))
    began, cpu_began = time.perf_counter(), time.process_time()
    result = schedule_reserve(
        day, ReserveSettings(market=market, reward_eur_mw_h=sale.reward_eur_mw_h, aggregator_share=0)
    )
    net_gain_eur, further_seconds = result.net_gain_eur, []
    seconds, cpu_seconds = time.perf_counter() - began, time.process_time() - cpu_began
    for reward in FURTHER_REWARDS if hasattr(result, "repriced") else ():
        began = time.perf_counter()
        _ = result.repriced(reward).net_gain_eur
        further_seconds.append(time.perf_counter() - began)
    return TimedSale(seconds, cpu_seconds, net_gain_eur, max(further_seconds, default=None))


if __name__ == "__main__":
    print(json.dumps(_sell(Sale(*json.loads(sys.argv[1])))))
