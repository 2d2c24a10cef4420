"""`foundry-dsm meter`"""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from dsm_core.cli.flags import AsJson, flag, optional_date
from dsm_core.cli.prices import DEFAULT_TIMEZONE
from dsm_core.cli.reading import MeterFlags
from dsm_core.cli.terminal import show, show_json, show_table, tell, warn
from dsm_core.errors import InputError

File = Annotated[str, typer.Argument(help="A load profile: CSV, Excel or JSON, as it was saved.")]
Date = Annotated[str | None, flag("The day, such as 2022-03-09; by default the last whole one.", "DATE")]
Timezone = Annotated[str, flag("The site's clock, taken where the file names none.", "TZ")]
Holds = Annotated[str, flag("What the file holds: load, generation or co2.", "WHAT")]


def meter(
    *,
    file: File,
    date: Date = None,
    timezone: Timezone = DEFAULT_TIMEZONE,
    holds: Holds = "load",
    as_json: AsJson = False,
    reading: MeterFlags,
) -> None:
    """Show a day of a meter file as read, and the whole file's load-duration curve."""
    import numpy as np

    from dsm_core.bill import read_meter

    options: dict[str, Any] = reading.options() | {"quantity": holds}
    day = optional_date(date)
    read = read_meter(file, default_timezone=timezone, date=day, **options)
    warn(read.reading.warnings)
    if day is None:
        if not (dates := read.profile.whole_dates(timezone)):
            raise InputError(f"The file, {read.profile.span(timezone)}, covers no whole day in {timezone}.")
        tell(f"No --date given: taking {(day := dates[-1])}, the file's last whole day.")
    starts, minutes, values = read.day(day, timezone)
    key, unit = ("g_kwh", "g/kWh") if holds == "co2" else ("kw", "kW")
    if as_json:
        times = [start.isoformat() for start in starts]
        show_json(
            {
                "start": times,
                key: values.tolist(),
                "minutes": minutes.tolist(),
                "reading": asdict(read.reading),
            }
        )
        return
    show_table(read.reading.summary(zone=False).items(), left=2)
    show(*read.reading.notes, "")
    levels = (np.maximum(values, 0) / (values.max() if values.max() > 0 else 1) * 20).round().astype(int)
    rows = zip(starts, values, levels, strict=True)
    table = [(start.isoformat(" ", "minutes"), f"{value:,.3f}", f"{'#' * n:20}") for start, value, n in rows]
    show_table([(f"Start in {timezone}", unit, ""), *table])
    energy = "" if holds == "co2" else f", {values @ minutes / 60:,.2f} kWh"
    show("", f"{len(values)} readings, at most {values.max():,.2f} {unit}{energy}.", "")
    hours, falling = read.profile.duration_curve()
    shares = (0, 0.001, 0.01, 0.1, 0.5, 0.9)
    curve = [
        (f"{hours[at]:,.2f}", f"{falling[at]:,.2f}")
        for at in np.unique(np.searchsorted(hours, hours[-1] * np.array(shares)))
    ]
    show_table([("Hours of the whole file", f"at or above, {unit}"), *curve], left=0)
