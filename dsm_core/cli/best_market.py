"""`foundry-dsm best-market`"""

from dsm_core.cli.bill_flags import BillFlags
from dsm_core.cli.flags import AsJson
from dsm_core.cli.plant_flags import PlantFlags, SolveFlags
from dsm_core.cli.price_flags import Date, PriceFlags, PricesFile
from dsm_core.cli.reserve import load_day
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.schedule import show_heading
from dsm_core.cli.study_flags import show_frame
from dsm_core.cli.terminal import progress_bar, show, show_json


def best_market(
    *,
    plant: PlantFlags,
    prices: PricesFile = None,
    date: Date = None,
    billing: BillFlags,
    solve: SolveFlags,
    offer: ReserveFlags,
    as_json: AsJson = False,
    source: PriceFlags,
) -> None:
    """Sell one day on each of today's reserve markets, at its typical reward."""
    from dsm_core.bill import money_of
    from dsm_core.exports.reserve_tables import market_table
    from dsm_core.progress import part_of
    from dsm_core.reserve import compare_markets

    foundry, grid, day_prices, ahead = load_day(plant, source, prices, date)
    settings, markets = offer.for_any_market().settings(grid, source.zone), offer.markets_to_compare()
    bill = billing.load(foundry.timezone, source.fee)
    solve.prepare()
    with progress_bar() as progress:
        day = solve.schedule_day(foundry, day_prices, ahead, bill, part_of(progress, 0.0, 0.05))
        gains = compare_markets(
            day, settings, markets, threads=solve.threads, progress=part_of(progress, 0.05, 1)
        )
    table = market_table(gains)
    if as_json:
        show_json({"format": 1, "date": str(grid.date), "markets": table.to_dict("records")})
        return
    show_heading(day)
    show_frame(money_of(bill).table(table.drop(columns=["product", "why_nothing", "warning"])), digits=1)
    show(
        "",
        *(
            f"{row.market}: {row.why_nothing or row.warning}"
            for row in table.itertuples()
            if row.why_nothing or row.warning
        ),
    )
