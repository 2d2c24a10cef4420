"""Which market suits this plant: today's products side by side."""

from functools import partial

import streamlit as st

from dsm_core import exports
from dsm_core.exports.reserve_tables import market_table
from dsm_core.figures import Unit
from dsm_core.libraries import pd
from dsm_core.reserve import MarketGain, ReserveSettings, compare_markets
from dsm_core.reserve.regions import open_markets
from pages.widgets import session, text
from pages.widgets.downloads import download
from pages.widgets.fields import Form
from pages.widgets.frame import Page
from pages.widgets.tasks import on_request


def side_by_side(page: Page) -> None:
    """The button that sells the day on every market, and then the table."""
    st.caption("The same day is sold on each product of the plant's zone, at a recent typical reward.")
    if not (markets := open_markets(page.scenario.plant.timezone, page.scenario.zone)):
        st.info("No preset is sold where the plant is. Enter your market's rules under More settings.")
        return
    if page.day is None or page.scenario.day_result is None:
        return
    # Without the market and its reward, so that choosing one leaves the table standing.
    settings = page.scenario.reserve_settings().for_market(markets[0])
    gains = on_request("Compare the markets", "study", compare_markets, page.day, settings, markets)
    if gains:
        _show(gains)
        csv = partial(exports.to_csv, market_table(gains), money=session.money(), notes=page.day.caveats)
        download("CSV", csv, f"{page.scenario.name} markets", "csv")


def _show(gains: list[MarketGain]) -> None:
    own, best = session.money(), gains[0]
    text.sentence(
        f"On this day the best is {best.settings.market.title}: it nets {own.text(best.net_gain_eur)}."
        if best.hours_bid
        else "On this day the plant can sell on none of these markets."
    )
    rows = pd.DataFrame(
        {
            "Market": gain.settings.market.title,
            own.title("Reward", Unit.EUR_MW_H): own.number(
                float(gain.settings.market.typical_reward_eur_mw_h or 0), 1
            ),
            "Hours bid": f"{gain.hours_bid:g}",
            "Mean bid, MW": f"{gain.mean_bid_mw:.1f}" if gain.hours_bid else "",
            own.title("Net gain", Unit.EUR): own.number(gain.net_gain_eur, 0),
            "Remark": gain.why_nothing or gain.settings.market.warning,
        }
        for gain in gains
    )
    text.table(rows, range(1, 5), [at for at, g in enumerate(gains) if not g.hours_bid])
    if best.hours_bid:
        explanation = "Every page then sells on it, and so does the year's reserve step."
        Form("reserve").button("Use the best market", partial(_use, best.settings), help=explanation)


def _use(best: ReserveSettings) -> None:
    session.change(reserve=session.entered().reserve.for_market(best.market), rewards=None)
