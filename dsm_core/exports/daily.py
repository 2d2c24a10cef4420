"""A running plan's files: the plan itself, the shift sheet, the load for the supplier, and the bids."""

from __future__ import annotations

import datetime as dt
import json
from typing import Any

from dsm_core.bill import money_of
from dsm_core.bill.peaks import USUAL_MINUTES
from dsm_core.clock import time_zone
from dsm_core.exports.files import to_csv
from dsm_core.exports.shift_sheet import sheet_html
from dsm_core.figures import KeyFigure, Unit, counted
from dsm_core.floor import PlanFolder, RunningPlan, shift_sheet
from dsm_core.floor.guard import guard_kw
from dsm_core.floor.running import site_kw
from dsm_core.libraries import pd
from dsm_core.studies import Scenario
from dsm_core.studies.daily import plan_day


def load_csv(running: RunningPlan) -> bytes:
    """The whole site's load by quarter-hour, as `start,kw`. It is plain, for a supplier's program to read."""
    grid, rows = running.plan.grid, ["start,kw"]
    midnight, zone = grid.time(0).astimezone(dt.UTC), time_zone(grid.timezone)
    for number, kw in enumerate(site_kw(running.plan).tolist()):
        start = midnight + dt.timedelta(minutes=number * USUAL_MINUTES)
        rows.append(f"{start.astimezone(zone).isoformat()},{kw + 0.0:.3f}")
    return "".join(f"{row}\r\n" for row in rows).encode()


def sold_table(running: RunningPlan) -> pd.DataFrame | None:
    """A row for each block: the bid, or 0 MW, and how much of it holds. None if no reserve was offered."""
    if (reserve := next((own.reserve for own in reversed(running.versions) if own.reserve), None)) is None:
        return None
    blocks, market, sold = (
        reserve.blocks,
        reserve.settings.market,
        {bid.block: bid for bid in running.now.sold},
    )
    held_mw = {block: mw for own, _ in running.in_force for block, mw in own.held_mw.items()}
    return pd.DataFrame(
        {
            "start": blocks.times[block].isoformat(),
            "end": blocks.times[block + 1].isoformat(),
            "block": label,
            "bid_mw": sold[block].mw if block in sold else 0.0,
            "min_price_eur_mw_h": sold[block].min_price_eur_mw_h if block in sold else float("nan"),
            "holds_mw": held_mw.get(block, 0.0),
            "market": market.name,
            "direction": market.direction,
        }
        for block, label in enumerate(blocks.labels)
    )


def daily_files(running: RunningPlan) -> dict[str, bytes]:
    """By name. All are made from the one plan that holds."""
    files = {
        "plan.json": json.dumps(running.to_json(), allow_nan=False).encode(),
        "sheet.html": sheet_html(shift_sheet(running)).encode(),
        "load.csv": load_csv(running),
    }
    if (bids := sold_table(running)) is not None:
        files["bids.csv"] = to_csv(bids)
    return files


def save_running(folder: PlanFolder, running: RunningPlan) -> list[str]:
    """Write all of a running plan's files or none, and return the names written. Raises `InputError`."""
    if folder.holds(running):
        return []
    folder.write(running.date, files := daily_files(running))
    return list(files)


def running_figures(running: RunningPlan) -> list[KeyFigure]:
    """The headline figures of a running plan."""
    plan, guard = running.plan, guard_kw(running.plan)
    mwh = float(site_kw(plan).sum()) * USUAL_MINUTES / 60_000
    prices = "on a forecast of prices" if running.is_on_forecast else "against today's practice"
    figures = [
        KeyFigure(
            "Energy to buy", mwh, Unit.MWH, "the whole site" if plan.bill else "the melt shop", decimals=1
        ),
        KeyFigure("Planned saving", plan.saving_eur if plan.today else None, Unit.EUR, prices),
        *(KeyFigure("Load guard", kw, Unit.KW, name) for name, kw in guard.items()),
    ]
    if (sold := running.now.sold) or any(version.reserve for version in running.versions):
        note = f"at most, in {counted(len(sold), 'block')}" if sold else "no block can be bid"
        most_mw = max((bid.mw for bid in sold), default=0.0)
        figures.append(KeyFigure("Reserve sold", most_mw, Unit.MW, note, decimals=1))
    return [figure.in_money(money_of(plan.bill)) for figure in figures]


def run_day(folder: PlanFolder, scenario: Scenario, date: dt.date, **options: Any) -> dt.date:
    """`plan_day` with these options, written to the folder. Returns the day, and raises as those two do."""
    save_running(folder, plan_day(folder, scenario, date, **options))
    return date
