"""`foundry-dsm verify`"""

from pathlib import Path
from typing import Annotated

import typer

from dsm_core.cli.flags import AsJson, flag, parse_date
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.price_flags import PriceFlags
from dsm_core.cli.reading import FileFlag
from dsm_core.cli.terminal import progress_bar, show, show_figures, show_frame, show_json, show_notes, warn
from dsm_core.errors import InputError

Folder = Annotated[Path, typer.Argument(help="The folder that `daily` writes to.")]
Options = Annotated[
    list[str] | None, flag("How to read it, as for `meter`: unit=kWh; repeatable.", "KEY=VALUE")
]


def verify(
    *,
    folder: Folder,
    site_load: Annotated[str, flag("Meter file of the whole site, with the melt shop.", "FILE")],
    site_load_option: Options = None,
    furnace_load: Annotated[str | None, flag("Meter file of the melting furnaces alone.", "FILE")] = None,
    furnace_load_option: Options = None,
    first: Annotated[
        str | None, flag("The first day; by default the first plan's.", "DATE", "--from")
    ] = None,
    last: Annotated[str | None, flag("The last day; by default the last plan's.", "DATE", "--to")] = None,
    prices: Annotated[str | None, flag("The real prices, for plans made on a forecast.", "FILE")] = None,
    as_json: AsJson = False,
    files: OutFlags,
    source: PriceFlags,
) -> None:
    """Compare the running plans with the meter: how closely they were followed, and what that saved."""
    from dsm_core import floor
    from dsm_core.bill import money_of, read_meter
    from dsm_core.exports import to_csv
    from dsm_core.exports import verification as shown
    from dsm_core.prices import apply_changes

    files.check(("html", "csv"))
    plans = floor.PlanFolder(folder)
    if not (dates := plans.dates()):
        raise InputError(f"{folder} holds no plans; give the folder that `daily` writes to.")
    zone, meters = plans.read(dates[0]).plan.grid.timezone, []
    for file in (
        FileFlag("--site-load", site_load, "--site-load-option", site_load_option),
        FileFlag("--furnace-load", furnace_load, "--furnace-load-option", furnace_load_option),
    ):
        if file.is_given():
            meters.append(meter := file.read(read_meter, default_timezone=zone))
            warn(f"{file.name}: {warning}" for warning in meter.reading.warnings)
    begin, end = (
        parse_date(text, name) if text else None for text, name in ((first, "--from"), (last, "--to"))
    )
    series = source.load(prices, zone, dates[0], dates[-1]).series if prices or source.download else None
    changes = source.changes()
    with progress_bar() as progress:
        result = floor.verify(
            plans,
            *(meter.profile for meter in meters),
            first=begin,
            last=end,
            real_prices=(lambda date: apply_changes(series.day(date, zone), changes)) if series else None,
            progress=progress,
        )
    money, days = money_of(result.bill), shown.verified_days_table(result)
    files.write(
        html=lambda: shown.verification_html(result),
        csv=lambda: to_csv(days, money=money, notes=result.notes),
    )
    if as_json:
        show_json(result.to_json())
        return
    show(shown.verification_sentence(result))
    show_figures(shown.verification_figures(result))
    show("")
    show_frame(money.table(shown.cause_table(result)), digits=0)
    show_notes(result.notes)
