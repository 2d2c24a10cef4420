"""Read a CSV file of prices."""

import io
from pathlib import Path

import numpy as np

from dsm_core.errors import InputError
from dsm_core.prices.reading import Reading
from dsm_core.prices.series import PriceSeries


def read_prices(
    source: str | Path | bytes,
    *,
    zone: str | None = None,
    timezone: str | None = None,
    default_timezone: str = "Europe/Copenhagen",
) -> PriceSeries:
    import pandas as pd

    try:
        text = (source if isinstance(source, bytes) else Path(source).read_bytes()).decode("utf-8-sig")
        marks = {"sep": ";", "decimal": ","} if ";" in text[:80] else {}
        table = pd.read_csv(io.StringIO(text), comment="#", **marks)
        column = next((name for name in table if "EUR" in name), table.columns[1])
        clock = "UTC" if "UTC" in table.columns[0] else timezone or default_timezone
        times = pd.DatetimeIndex(pd.to_datetime(table.iloc[:, 0], utc="+" in table.iloc[0, 0]))
        times = times if times.tz else times.tz_localize(clock, ambiguous="infer")
        start = times.as_unit("s").asi8
        order = np.argsort(start)
        end = start[order] + np.diff(start[order]).min()
        reading = Reading("CSV", column, zone, timezone=clock, synthetic="synthetic" in text[:200].lower())
        return PriceSeries(start[order], end, table[column].to_numpy()[order], reading).described(
            default_timezone
        )
    except (OSError, ValueError, IndexError, TypeError) as error:
        raise InputError(f"The prices cannot be read: {error}") from None
