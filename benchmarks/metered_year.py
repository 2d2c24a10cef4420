"""A year from a site's meter alone, with the furnaces' meter, and with the melt log, against the truth.

python -m benchmarks.metered_year [--site FOLDER | --other-load FILE] [--prices FILE] [--days N] [--plain]

FOLDER holds site.csv, furnaces.csv, melt_log.csv and true_other_load.csv of the `two_shift` sample. Without
it the site is simulated, beside a made-up other load or the weeks of a meter FILE.
"""

import argparse
import datetime as dt
import tempfile
from pathlib import Path

import numpy as np
import psutil

from dsm_core.bill import Bill, invoice, read_meter
from dsm_core.history import read_melt_log
from dsm_core.history.synthetic import SyntheticSite, synthetic_site
from dsm_core.plant import Plant, sample_plant
from dsm_core.prices import read_prices
from dsm_core.prices.day import local_time
from dsm_core.prices.synthetic import synthetic_year
from dsm_core.studies import Runner, Scenario, Year, run_year
from dsm_core.studies.year.result import YearResult

BILL = Bill().changed(peak_charges=[{"per_kw": 120}])


def read_site(folder: Path) -> SyntheticSite:
    site, furnaces, other = (
        read_meter(folder / f"{x}.csv").profile for x in ("site", "furnaces", "true_other_load")
    )
    return SyntheticSite(site, furnaces, read_melt_log(folder / "melt_log.csv").log, other.intervals()[2])


def simulated_site(plant: Plant, first: dt.date, days: int, other_file: Path | None) -> SyntheticSite:
    if other_file is None:
        return synthetic_site(plant, first, days)
    start_s, _, kw = read_meter(other_file).profile.intervals()
    times = (local_time(moment, plant.timezone) for moment in start_s)
    begin = next(at for at, time in enumerate(times) if (time.weekday(), time.hour) == (first.weekday(), 0))
    weeks_kw = kw[begin : begin + (len(kw) - begin) // 672 * 672]
    quarters = len(synthetic_site(plant, first, days).other_kw)
    return synthetic_site(plant, first, days, np.resize(weeks_kw, quarters))


def timed(study: Year) -> tuple[YearResult, float]:
    """The year with nothing kept, and its CPU seconds with those of the workers."""

    def cpu_s() -> float:
        own = psutil.Process()
        return sum(sum(process.cpu_times()[:4]) for process in (own, *own.children(recursive=True)))

    with tempfile.TemporaryDirectory() as folder:
        began = cpu_s()
        return run_year(study, Runner(1, folder=Path(folder), resume=False)), cpu_s() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name in ("--site", "--other-load", "--prices"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--files", nargs="+", default=["site", "furnaces", "log"])
    parser.add_argument("--plain", action="store_true", help="also time a year without a meter")
    given, plant = parser.parse_args(), sample_plant("two_shift")
    prices = read_prices(given.prices) if given.prices else synthetic_year()
    last = prices.dates(plant.timezone)[-1]
    first = last - dt.timedelta(days=given.days - 1)
    site = read_site(given.site) if given.site else simulated_site(plant, first, given.days, given.other_load)
    scenario = Scenario("Metered", plant, prices, last)
    plain_s = timed(Year(scenario.changed(bill=BILL.changed(other_load_kw=400))))[1] if given.plain else None
    print(f"The meter's bill is {invoice(BILL, site.site, prices, plant.timezone).total_eur:,.0f} EUR.")
    print(
        "| Files | Today, EUR | Model's miss | Saving | Planned MWh | Stated peak, kW | True peak | CPU s |"
    )
    print("|---|---|---|---|---|---|---|---|")
    more: dict[str, dict[str, object]] = {
        "site": {},
        "furnaces": {"furnace_load": site.furnaces},
        "log": {"melt_log": site.log},
    }
    for name in given.files:
        bill = BILL.changed(site_load=site.site, includes_melt_shop=True, **more[name])
        year, seconds = timed(Year(scenario.changed(bill=bill)))
        today, planned = year.steps[0], year.steps[2]
        true_kw = (year.site_kw(year.planned) - year.site_kw(None) + site.other_kw).max()
        ratio = f", {seconds / plain_s:.1f} × plain" if plain_s else ""
        print(
            f"| {name} | {today.total_eur:,.0f} | {year.bridge.miss_eur if year.bridge else np.nan:+,.0f} "
            f"| {year.saving_eur:,.0f} | {planned.energy_mwh / today.energy_mwh - 1:+.1%} "
            f"| {planned.peak_kw:,.0f} | {true_kw / planned.peak_kw - 1:+.1%} | {seconds:.0f}{ratio} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
