"""The app's first page, the Overview. Start it with `foundry-dsm app` or `streamlit run app.py`."""

from pages.widgets.shell import draw_shell, loading

status = draw_shell("Overview", "What planning the melts is worth, and what must change for it.")
with loading():  # the solvers take seconds to import, so the menu and the heading come first
    from pages.widgets.overview.page import show_overview
show_overview(status)
