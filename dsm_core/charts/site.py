"""The whole site's load: under a plan, and in a meter file."""

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import Bill, Profile, site_terms
from dsm_core.bill.peaks import USUAL_MINUTES, clock_means
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREY, MCT, OCHRE, OPTIMISED, RED, axis, new_figure, see_through
from dsm_core.charts.time_axis import AS_DETAIL, shade_off_shift
from dsm_core.clock import dates_between
from dsm_core.figures import Unit
from dsm_core.planning import Plan
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.schedule import Schedule, holding_kw, melting_kw

_MOST_POINTS = 3000


def add_site_load(panels: Panels, panel: int, day: Plan) -> None:
    """Draw the site's load as its meter sees it, and each peak that is paid for, or else the plan's own."""
    plant, grid, bill = day.plant, day.grid, day.bill or Bill()
    terms = site_terms(bill, plant, grid, day.price_eur_mwh)
    minutes = min((charge.minutes for charge in bill.peak_charges), default=USUAL_MINUTES)
    steps = max(1, minutes // grid.step_minutes)
    panels.title(
        panel, f"{'Site load' if day.bill else 'Power'}, kW<br>{steps * grid.step_minutes}-minute mean"
    )

    def metered_kw(schedule: Schedule) -> np.ndarray:
        site_kw = melting_kw(plant, schedule) + holding_kw(plant, schedule) + terms.other_kw
        return np.repeat(clock_means(site_kw, steps), steps)[: grid.steps]

    is_short = grid.days <= 2  # else two outlines would make a thicket
    if day.today is not None:
        shown = {} if is_short else AS_DETAIL
        panels.steps(panel, MCT, metered_kw(day.today), Unit.KW, {"color": OCHRE}, **shown)
    planned_kw, filled = (
        metered_kw(day.schedule),
        {"fill": "tozeroy", "fillcolor": see_through(BLUE, 0.2 if is_short else 0.6)},
    )
    panels.steps(
        panel, OPTIMISED, planned_kw, Unit.KW, {"color": BLUE, "width": 2 if is_short else 0}, **filled
    )
    if terms.other_kw.any():
        name = "Other load less generation" if bill.generation else "Other load"
        panels.steps(panel, name, terms.other_kw, Unit.KW, {"color": GREY})
    peaks = {
        f"Paid peak, {peak.paid_kw:,.0f} kW": np.where(peak.interval >= 0, peak.paid_kw, np.nan)
        for peak in terms.peaks
        if peak.paid_kw
    } or {f"Peak, {planned_kw.max():,.0f} kW": np.full(grid.steps, planned_kw.max())}
    for name, kw in peaks.items():
        panels.steps(
            panel, name, kw, Unit.KW, {"color": RED, "dash": "dash"}, hoverinfo="skip", hovertemplate=None
        )
    panels.from_zero(panel)


def site_chart(day: Plan) -> go.Figure:
    """The whole site's load against its peak."""
    panels = Panels(day.grid, [""], 340)
    add_site_load(panels, 0, day)
    return shade_off_shift(panels.figure, day.plant, day.grid)


def meter_chart(profile: Profile, timezone: str, unit: str = "kW") -> go.Figure:
    """Every reading, or for a long file each day's highest, mean and lowest. A gap breaks the line."""
    figure = new_figure(
        320, xaxis=axis(f"Time in {timezone}", type="date"), yaxis=axis(unit, rangemode="tozero")
    )
    start_s, end_s, values = profile.intervals()
    hover = {"hovertemplate": f"%{{y:,.1f}} {unit}", "mode": "lines"}
    if len(values) <= _MOST_POINTS:
        after = np.append(np.flatnonzero(start_s[1:] > end_s[:-1]), len(values) - 1)
        moments = np.insert(start_s, np.repeat(after + 1, 2), np.repeat(end_s[after], 2))
        held = np.insert(values, np.repeat(after + 1, 2), np.ravel([values[after], after * np.nan], "F"))
        times = [f"{local_time(moment, timezone):%Y-%m-%d %H:%M}" for moment in moments]
        line = {"color": BLUE, "shape": "hv", "width": 1.2}
        return figure.add_scatter(x=times, y=held.tolist(), name="Reading", line=line, **hover)
    first, last = (local_time(moment, timezone).date() for moment in (start_s[0], start_s[-1]))
    dates = dates_between(first, last)
    days = np.split(values, np.searchsorted(start_s, [midnight_s(date, timezone) for date in dates[1:]]))
    for name, pick, colour in (("highest", np.max, RED), ("mean", np.mean, BLUE), ("lowest", np.min, GREY)):
        daily = [float(pick(day)) if day.size else None for day in days]
        line = {"color": colour, "width": 1.2}
        figure.add_scatter(x=list(map(str, dates)), y=daily, name=f"Day's {name}", line=line, **hover)
    return figure


def duration_chart(profile: Profile, unit: str = "kW") -> go.Figure:
    """For how many hours each load is reached. A steep start means that few hours set the peak."""
    hours, values = profile.duration_curve()
    shown = (
        np.unique(np.append(np.geomspace(1, len(hours), 200), np.linspace(1, len(hours), 400)).astype(int))
        - 1
    )
    figure = new_figure(320, xaxis=axis("Hours at or above"), yaxis=axis(unit, rangemode="tozero"))
    return figure.add_scatter(
        x=hours[shown].round(2).tolist(),
        y=values[shown].tolist(),
        mode="lines",
        line={"color": BLUE},
        fill="tozeroy",
        fillcolor=see_through(BLUE, 0.15),
        hovertemplate=f"%{{y:,.1f}} {unit} for %{{x:,.2f}} h<extra></extra>",
    )
