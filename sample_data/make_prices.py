"""Make the synthetic price samples: `python sample_data/make_prices.py [FOLDER]`."""

import datetime as dt
import math
import random
import sys
from collections.abc import Callable
from pathlib import Path
from zoneinfo import ZoneInfo

DAYS = 14
Shape = Callable[[float], float]


def bump(hour: float, centre: float, width: float) -> float:
    return math.exp(-0.5 * ((hour - centre) / width) ** 2)


def between(draw: random.Random, low: float, high: float) -> float:
    # Only random() is promised to give the same numbers in every Python version.
    return low + (high - low) * draw.random()


def double_peak(draw: random.Random, weekend: bool) -> Shape:
    """A low night, and peaks in the morning and the evening that the weekend flattens."""
    night = between(draw, 21, 25)
    demand = 0.4 if weekend else 1.0
    morning, evening = demand * between(draw, 13, 22), demand * between(draw, 12, 22)
    return lambda hour: (
        night
        - 3 * bump(hour, 3.5, 1.8)
        + morning * bump(hour, 8.8, 1.7)
        + 8 * demand * bump(hour, 13.5, 3)
        + evening * bump(hour, 19.6, 1.7)
    )


def solar_dip(draw: random.Random, weekend: bool) -> Shape:
    """The sun pushes noon to zero and below, most at the weekend; the evening is dear."""
    night = between(draw, 80, 100)
    sun, evening = between(draw, 1.0, 1.5) + 0.5 * weekend, between(draw, 55, 150)
    morning = 5 if weekend else between(draw, 30, 55)

    def price(hour: float) -> float:
        level = night * (1 - sun * bump(hour, 13.5, 2.8))
        level += morning * bump(hour, 7.3, 1.2) + evening * bump(hour, 20.7, 1.3)
        return level if level > 0 else 0.45 * level  # Solar parks switch off below zero.

    return price


def sample(
    shape_of: Callable[[random.Random, bool], Shape], first: dt.date, minutes: int, noise: float
) -> str:
    draw = random.Random(first.year)
    lines = ["# Synthetic prices made by make_prices.py. They are not market data.", "time,price_eur_mwh"]
    drift = 0.0
    for day in (first + dt.timedelta(days=n) for n in range(DAYS)):
        shape = shape_of(draw, day.weekday() >= 5)
        for minute in range(0, 24 * 60, minutes):
            drift = 0.6 * drift + between(draw, -noise, noise)
            start = dt.datetime.combine(day, dt.time(*divmod(minute, 60)), ZoneInfo("Europe/Copenhagen"))
            lines.append(f"{start.isoformat()},{shape((minute + minutes / 2) / 60) + drift:.2f}")
    return "\n".join(lines) + "\n"


def main(folder: Path) -> None:
    samples = {
        "synthetic_prices_double_peak.csv": sample(double_peak, dt.date(2016, 9, 5), 60, noise=1.2),
        "synthetic_prices_solar_dip.csv": sample(solar_dip, dt.date(2026, 6, 8), 15, noise=5),
    }
    for name, text in samples.items():
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
