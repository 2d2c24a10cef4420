"""A year's first answer and its every-day run: savings and CPU time, and how steady the saving is.

python -m benchmarks.year [--prices FILE] [--plants two_shift guided_2] [--every-day] [--release CHECKOUT]
python -m benchmarks.year [--prices FILE] --plants two_shift --tonnes 98 99 100 101 102
"""

import argparse
import datetime as dt
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.guided_plants import guided_plants
from benchmarks.machine import machine
from benchmarks.options import TIMEZONE, load_plant, load_prices, parser, run
from dsm_core import Scenario
from dsm_core.errors import InputError
from dsm_core.plant import Plant, plant_to_dict

HERE = Path(__file__).resolve().parent


def answers(plant: Plant, args: argparse.Namespace, checkout: Path) -> list[dict[str, Any]]:
    """In a process of its own. The margins are spelled out, so that every version plans with the same."""
    margins = {"safety_minutes": plant.safety_minutes, "safety_kw": plant.safety_kw}
    asked = {
        "plant": plant_to_dict(plant) | margins | {"format": 2},
        "prices": args.prices and str(args.prices.resolve()),
        "zone": args.zone,
        "last": str(args.until),
        "per_kw": args.per_kw,
        "every_day": args.every_day,
    }
    command, path = [sys.executable, "-P", str(HERE / "timed_year.py")], {"PYTHONPATH": str(checkout)}
    done = subprocess.run(
        command, input=json.dumps(asked), env=os.environ | path, stdout=subprocess.PIPE, text=True
    )
    if done.returncode:
        raise InputError(f"The year failed in {checkout}.")
    return list(json.loads(done.stdout))


def show(name: str, found: list[dict[str, Any]]) -> None:
    for kind, answer in zip(("first answer", "every day"), found, strict=False):
        steps = "  ".join(f"{kw:7,.0f} kW {eur:11,.0f} EUR" for kw, eur in answer["steps"])
        print(
            f"  {name:8} {kind:13} {answer['seconds']:6.1f} s  saves {answer['saving_eur']:10,.0f}  {steps}",
            flush=True,
        )


def compare(plant: Plant, args: argparse.Namespace) -> None:
    show("this", own := answers(plant, args, HERE.parent))
    if not args.release:
        return
    show("release", other := answers(plant, args, args.release.resolve()))
    for kind, new, old in zip(("first answer", "every day"), own, other, strict=False):
        share, ratio = new["saving_eur"] / other[-1]["saving_eur"], new["seconds"] / old["seconds"]
        print(f"  The {kind} has {share:.1%} of the release's last saving, in {ratio:.2f} of its time.")


def steadiness(scenario: Scenario, args: argparse.Namespace) -> None:
    savings_eur = []
    for percent in args.tonnes:
        found = answers(scenario.with_what_ifs(casting_rate=percent).plant, args, HERE.parent)
        show(f"{percent:g} %", found)
        savings_eur.append(found[-1]["saving_eur"])
    line_eur = np.polyval(np.polyfit(args.tonnes, savings_eur, 1), args.tonnes)
    print(f"  The savings lie within {np.abs(savings_eur / line_eur - 1).max():.2%} of a straight line.")


def main() -> None:
    options = parser(__doc__)
    options.add_argument(
        "--plants", nargs="+", default=["two_shift", "small", "reference"], help="or guided_N"
    )
    options.add_argument("--until", type=dt.date.fromisoformat, help="the last day; by default the prices'")
    options.add_argument("--per-kw", type=float, default=120, help="the yearly peak charge in EUR")
    options.add_argument("--every-day", action="store_true", help="go on to a search of every day")
    options.add_argument("--release", type=Path, help="a checkout of an earlier version, to run beside this")
    options.add_argument("--tonnes", nargs="+", type=float, help="percentages of the plant's own, to compare")
    args = options.parse_args()
    prices, guided = load_prices(args), guided_plants()
    args.until = args.until or prices.dates(TIMEZONE)[-1]
    print(f"{args.per_kw:g} EUR/kW, the year until {args.until}, quick effort, {machine(1)}")
    for name in args.plants:
        print(name, flush=True)
        plant = guided.get(name) or load_plant(name)
        if args.tonnes:
            steadiness(Scenario(name, plant, prices, args.until), args)
        else:
            compare(plant, args)


if __name__ == "__main__":
    run(main)
