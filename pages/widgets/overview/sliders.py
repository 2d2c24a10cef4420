"""The sliders for what people ask in the room. Every page follows them."""

import streamlit as st

from pages.widgets import session, shell, what_ifs
from pages.widgets.fields import Form
from pages.widgets.overview.standing import choose


def show_sliders() -> None:
    """The sliders, with a switch for reserve."""
    selling = session.workspace().year.reserve
    st.subheader("What if", anchor=False)
    for name in ("price_spread", "price_level", "peak_charge", "casting_rate", "buffer", "wider_windows"):
        what_ifs.slider(name)
    about = "The grid pays for a promise to change power at once when it calls. The year takes much longer."
    Form("page").switch("Sell reserve too", selling, lambda on: choose(reserve=on), help=about)
    if selling:
        what_ifs.slider("reward")
        shell.link("Reserve", "Choose the market")
