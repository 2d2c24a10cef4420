"""`foundry-dsm prices`"""

from dataclasses import asdict
from typing import Annotated

import typer

from dsm_core.cli.flags import AsJson, Date, optional_date, parse_date
from dsm_core.cli.price_flags import PriceFlags, default_day
from dsm_core.cli.terminal import show, show_json, show_table

DEFAULT_TIMEZONE = "Europe/Copenhagen"
File = Annotated[str | None, typer.Argument(help="Price file, or a sample: double-peak or solar-dip.")]


def prices(*, file: File = None, date: Date = None, as_json: AsJson = False, source: PriceFlags) -> None:
    """Show a day's prices as read. The day is cut in --timezone, by default Central European time."""
    from dsm_core.prices import apply_changes

    timezone, first = source.timezone or DEFAULT_TIMEZONE, optional_date(date)
    series = source.load(file, timezone, first, first or parse_date("tomorrow")).series
    day = apply_changes(series.day(first or default_day(series, timezone), timezone), source.changes())
    if as_json:
        show_json(day.to_json() | {"mean_eur_mwh": day.mean_eur_mwh, "reading": asdict(series.reading)})
        return
    show_table(series.reading.summary().items(), left=2)
    show(*series.reading.notes, "")
    rows = [
        (start.isoformat(" ", "minutes"), f"{price:,.2f}")
        for start, price in zip(day.start, day.price_eur_mwh, strict=True)
    ]
    show_table([(f"Start in {day.timezone}", "EUR/MWh"), *rows])
    low, high = min(day.price_eur_mwh), max(day.price_eur_mwh)
    show("", f"{len(rows)} prices from {low:,.2f} to {high:,.2f}, mean {day.mean_eur_mwh:,.2f} EUR/MWh.")
