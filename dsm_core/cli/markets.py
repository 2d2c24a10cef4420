"""`foundry-dsm markets`"""

from typing import Annotated

import typer

from dsm_core.cli.flags import AsJson
from dsm_core.cli.reserve_flags import load_market
from dsm_core.cli.terminal import show, show_json, show_table

Name = Annotated[str | None, typer.Argument(help="A preset to print as a market file.")]


def markets(name: Name = None, as_json: AsJson = False) -> None:
    """List the reserve markets, or print one as a file to edit."""
    from dsm_core.reserve import MARKETS

    chosen = list(MARKETS.values()) if name is None else [load_market(name)]
    if as_json:
        show_json({"markets": [market.to_json() for market in chosen]})
    elif name is not None:
        show(chosen[0].to_toml().rstrip())
    else:
        rows = [
            (
                market.name,
                f"{market.title} (historical)" if market.historical else market.title,
                market.pricing,
                f"{market.block_hours:g} h",
                f"{market.min_mw:g} / {market.step_mw:g} / {market.max_mw or '-'}",
                f"{market.sustain_minutes:g} min",
                f"{market.typical_reward_eur_mw_h:g}",
            )
            for market in chosen
        ]
        show_table(
            [("Name", "Product", "Pricing", "Block", "Min / step / max MW", "Sustain", "EUR/MW/h"), *rows],
            left=3,
        )
        show(
            "",
            "Up is using less. Rules and typical rewards come from public pages;",
            "check them with your operator or aggregator.",
        )
