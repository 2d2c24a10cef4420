"""`foundry-dsm invoice`"""

from pathlib import Path
from typing import Annotated

import typer

from dsm_core.cli.flags import AsJson, flag, parse_date
from dsm_core.cli.out_flags import OutFlags
from dsm_core.cli.prices import DEFAULT_TIMEZONE
from dsm_core.cli.reading import FileFlag, ReadingFlags
from dsm_core.cli.terminal import show, show_frame, show_json, show_notes, warn

Meter = Annotated[str, typer.Argument(help="The whole site's meter file, as it was saved.")]
BillFile = Annotated[str, flag("Bill file with the contract's prices and charges; or sample.", "FILE")]
Prices = Annotated[str | None, flag("Day-ahead prices, if the contract depends on them.", "FILE")]
PricesOption = Annotated[list[str] | None, flag("How to read those: zone=DK1; repeatable.", "KEY=VALUE")]
Timezone = Annotated[str, flag("The site's clock, by which months and windows go.", "TZ")]
First = Annotated[str | None, flag("The first day; by default the meter's.", "DATE", "--from")]
Last = Annotated[str | None, flag("The last day; by default the meter's.", "DATE", "--to")]
FillGaps = Annotated[bool, flag("Fill the meter's gaps from other weeks.", None, "--fill-gaps")]


def invoice(
    *,
    meter: Meter,
    bill: BillFile,
    prices: Prices = None,
    prices_option: PricesOption = None,
    timezone: Timezone = DEFAULT_TIMEZONE,
    first: First = None,
    last: Last = None,
    fill_gaps: FillGaps = False,
    as_json: AsJson = False,
    files: OutFlags,
    reading: ReadingFlags,
) -> None:
    """The bill of a meter file, by month, to compare with real invoices. It needs no plant."""
    from dsm_core import bill as bills
    from dsm_core.bill.file import sample_bill
    from dsm_core.exports import to_csv
    from dsm_core.exports.invoices import invoice_table
    from dsm_core.prices import read_prices

    files.check(("csv",))
    contract = sample_bill() if bill == "sample" and not Path(bill).is_file() else bills.read_bill(bill)
    contract = contract.changed(fill_gaps=fill_gaps or contract.fill_gaps)
    read = bills.read_meter(meter, default_timezone=timezone, **reading.options())
    price_file = FileFlag("--prices", prices, "--prices-option", prices_option)
    series = price_file.read(read_prices, default_timezone=timezone) if price_file.is_given() else None
    warn([*read.reading.warnings, *(series.reading.warnings if series else ())])
    days = (parse_date(text, name) if text else None for text, name in ((first, "--from"), (last, "--to")))
    result = bills.invoice(contract, read.profile, series, timezone, *days)
    money = bills.money_of(contract)
    files.write(csv=lambda: to_csv(invoice_table(result), money=money, notes=result.notes))
    if as_json:
        show_json(result.to_json())
        return
    grid = result.settled.grid
    show(f"From {grid.date} to {grid.last_date} the bill comes to {money.text(result.total_eur, 2)}.")
    show_frame(money.table(invoice_table(result)))
    show_notes(result.notes)
