"""`foundry-dsm best-market`"""

from dsm_core.cli.flags import AsJson, Date
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.cli.schedule import heading
from dsm_core.cli.solving import SolveFlags, prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_frame, show_json


def best_market(
    *, date: Date = None, as_json: AsJson = False, offer: ReserveFlags, solve: SolveFlags, inputs: Inputs
) -> None:
    """Sell one day on each reserve market of the plant's zone, at its typical reward."""
    from dsm_core.bill import money_of
    from dsm_core.exports.reserve_tables import market_table
    from dsm_core.reserve import compare_markets

    scenario = inputs.for_days(date, 1, offer.for_any_market())
    settings, markets = scenario.reserve_settings(), offer.markets_to_compare(scenario)
    prepare_search()
    day = solve.day(scenario)
    with progress_bar() as progress:
        gains = compare_markets(day, settings, markets, threads=solve.threads, progress=progress)
    table = market_table(gains)
    if as_json:
        show_json({"format": 1, "date": str(scenario.date), "markets": table.to_dict("records")})
        return
    show(heading(day.plant.name, day.grid))
    show_frame(money_of(day.bill).table(table.drop(columns=["product", "why_nothing", "warning"])), digits=1)
    show(
        "",
        *(
            f"{row.market}: {row.why_nothing or row.warning}"
            for row in table.itertuples()
            if row.why_nothing or row.warning
        ),
    )
