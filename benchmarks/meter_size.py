"""Time and memory for reading a meter of one-minute readings and finding its heats, by its length.

python -m benchmarks.meter_size [--days 45 90 365]
"""

import argparse
import datetime as dt
import time
import tracemalloc

import numpy as np

from dsm_core.history import read_heats
from dsm_core.history.synthetic import synthetic_site
from dsm_core.plant import sample_plant


def meter_file(days: int) -> tuple[bytes, int]:
    """A synthetic furnace meter as text, and how many heats it holds."""
    site = synthetic_site(sample_plant("two_shift"), dt.date(2025, 1, 6), days)
    start_s, _, kw = site.furnaces.intervals()
    times = np.datetime_as_string(start_s.astype("datetime64[s]"), "m")
    rows = (f"{moment}Z,{value:.1f}\n" for moment, value in zip(times.tolist(), kw.tolist(), strict=True))
    return f"start,kW\n{''.join(rows)}".encode(), len(site.log.heats)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, nargs="+", default=[45, 90, 365])
    print("| Days | Readings | Heats found, of | CPU s | µs a reading | Peak MB | Bytes a reading |")
    print("|---|---|---|---|---|---|---|")
    for days in parser.parse_args().days:
        content, made = meter_file(days)
        began = time.process_time()
        found = len(read_heats(content).heats)
        seconds, count = time.process_time() - began, content.count(b"\n") - 1
        tracemalloc.start()  # in a run of its own, as tracing is slow
        read_heats(content)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"| {days} | {count:,} | {found:,} of {made:,} | {seconds:.1f} | {1e6 * seconds / count:.0f} "
            f"| {peak / 1e6:.0f} | {peak / count:.0f} |"
        )


if __name__ == "__main__":
    main()
