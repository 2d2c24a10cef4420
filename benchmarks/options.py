"""The options that the study benchmarks share."""

import argparse

from dsm_core.plant import Plant, read_plant, sample_plant
from dsm_core.plant.file import SAMPLE_PLANTS


def parser(description: str | None) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--plant", default="reference", help="a plant file, or reference or small")
    options.add_argument("--zone", help="the bidding zone, where the price file has several")
    options.add_argument("--effort", default="quick", choices=["quick", "standard", "thorough"])
    options.add_argument("--workers", type=int, help="one for each core by default")
    return options


def load_plant(name: str) -> Plant:
    return sample_plant(name) if name in SAMPLE_PLANTS else read_plant(name)
