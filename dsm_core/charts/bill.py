"""The site under its bill: a plan's load, a meter file, and a year."""

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import Bill, Profile, site_terms
from dsm_core.bill.settle import USUAL_MINUTES, clock_means
from dsm_core.charts.panels import Panels
from dsm_core.charts.style import (
    BLUE,
    GREEN,
    GREY,
    MCT,
    OCHRE,
    OPTIMISED,
    RED,
    axis,
    message_figure,
    new_figure,
    see_through,
)
from dsm_core.charts.time_axis import shade_off_shift
from dsm_core.clock import dates_between
from dsm_core.day_ahead import DayAheadResult
from dsm_core.prices.day import local_time, midnight_s
from dsm_core.schedule import holding_kw, melting_kw
from dsm_core.studies import YearResult

_MOST_POINTS = 3000
_STEP_WORDS = {
    "load management": "Hold<br>a peak",
    "scheduling": "Follow<br>prices",
    "reserve": "Sell<br>reserve",
}


def site_chart(day: DayAheadResult) -> go.Figure:
    """The whole site's load as its meter sees it, and each peak that is paid for."""
    plant, grid, bill = day.plant, day.grid, day.bill or Bill()
    terms = site_terms(bill, plant, grid, day.price_eur_mwh)
    minutes = min((charge.minutes for charge in bill.peak_charges), default=USUAL_MINUTES)
    steps = max(1, minutes // grid.step_minutes)
    panels = Panels(grid, [f"Site load, MW<br>{steps * grid.step_minutes}-minute mean"], 340)
    for name, schedule, look in (
        (MCT, day.mct, {"color": OCHRE}),
        (OPTIMISED, day.schedule, {"color": BLUE}),
    ):
        site_kw = melting_kw(plant, schedule) + holding_kw(plant, schedule) + terms.other_kw
        panels.steps(0, name, np.repeat(clock_means(site_kw, steps), steps)[: grid.steps] / 1000, "MW", look)
    if terms.other_kw.any():
        name = "Other load" + " less generation" * bool(bill.generation)
        panels.steps(0, name, terms.other_kw / 1000, "MW", {"color": GREY})
    for peak in (peak for peak in terms.peaks if peak.paid_kw):
        paid_mw = np.where(peak.interval >= 0, peak.paid_kw / 1000, np.nan)
        panels.steps(0, "Paid peak", paid_mw, "MW", {"color": RED, "dash": "dash"})
    panels.from_zero(0)
    return shade_off_shift(panels.figure, plant, grid)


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


def year_steps_chart(result: YearResult) -> go.Figure:
    """The year's saving as a waterfall of its steps, with the range of their sum."""
    steps = dict(zip((step.name for step in result.steps), result.step_savings_eur(), strict=True))
    shown = {words: steps[name] for name, words in _STEP_WORDS.items() if name in steps}
    if not result.study.has_charges:
        del shown[_STEP_WORDS["load management"]]
    amounts = ["%{delta:,.0f}"] * len(shown) + ["%{final:,.0f}"]
    figure = new_figure(
        340,
        xaxis=axis(showgrid=False, tickangle=0),
        yaxis=axis("Saving, EUR a year", tickformat=",.0f", rangemode="tozero"),
        hovermode="closest",
        showlegend=not result.every_day,
    )
    figure.add_waterfall(
        x=[*shown, "In all"],
        y=[*shown.values(), result.saving_eur],
        measure=["relative"] * len(shown) + ["total"],
        texttemplate=amounts,
        textposition="auto",
        textangle=0,
        insidetextanchor="middle",
        insidetextfont={"color": "white"},
        hoverinfo="skip",
        increasing={"marker": {"color": BLUE}},
        decreasing={"marker": {"color": RED}},
        totals={"marker": {"color": GREEN}},
        connector={"line": {"color": GREY, "width": 1}},
        cliponaxis=False,
        showlegend=False,
    )
    if result.every_day:
        return figure
    return figure.add_scatter(
        x=["In all"] * 2,
        y=[result.saving_eur - result.range_eur, result.saving_eur + result.range_eur],
        name="Range",
        mode="lines+markers",
        line={"color": OCHRE, "width": 3},
        marker={"symbol": "line-ew", "size": 18, "line": {"color": OCHRE, "width": 3}},
        hovertemplate="%{y:,.0f} EUR<extra></extra>",
    )


def year_curve_chart(result: YearResult) -> go.Figure:
    """The whole bill against the peak that is held, with the least of each marked."""
    if (curve := result.curve()).empty:
        return message_figure("There is no peak to choose.")
    figure = new_figure(
        380,
        xaxis=axis("Peak of the site, kW" + ", mean by charge" * (len(result.peaks) > 1), tickformat=",.0f"),
        yaxis=axis("Bill, EUR a year", tickformat=",.0f"),
        hovermode="closest",
    )
    hover = "%{y:,.0f} EUR at %{x:,.0f} kW"
    for name, x, y, look in (
        ("Blind to prices", "blind_peak_kw", "blind_total_eur", {"color": OCHRE, "dash": "dash"}),
        ("Following prices", "peak_kw", "following_total_eur", {"color": BLUE}),
    ):
        rows = curve.dropna(subset=x).sort_values(x)
        figure.add_scatter(
            x=rows[x].tolist(),
            y=rows[y].tolist(),
            name=name,
            mode="lines+markers",
            line=look,
            hovertemplate=hover,
        )
    blind, following = (
        curve.loc[curve[total].idxmin()] for total in ("blind_total_eur", "following_total_eur")
    )
    return figure.add_scatter(
        x=[blind["blind_peak_kw"], following["peak_kw"]],
        y=[blind["blind_total_eur"], following["following_total_eur"]],
        name="Best peak to hold",
        mode="markers",
        marker={"symbol": "star", "size": 16, "color": GREEN},
        hovertemplate=hover,
    )
