"""A backtest: the saving day by day, added up, and beside other contracts."""

import datetime as dt

import numpy as np
import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts import style
from dsm_core.charts.style import BLUE, GREEN, GREY, OCHRE, RED, axis, new_figure, see_through
from dsm_core.figures import Unit
from dsm_core.studies.backtest.result import WEEKDAYS, BacktestResult

_MOST_WEEKS_DOWN = 10  # a short range reads like a wall calendar; a long one runs across
_GAINS = ["#e6ebf0", "#0b5fa8"]


def calendar_chart(result: BacktestResult) -> go.Figure:
    """Each day's saving. A skipped day is a cross, and hover says why; a day off is a dash."""
    study, money = result.study, money_of(result.study.scenario.bill)
    saving = {
        day.date: day.figures["saving_eur"] * money.per_eur
        for day in result.finished
        if day.figures and not day.day_off
    }
    monday = study.first - dt.timedelta(days=study.first.weekday())
    weeks = (study.last - monday).days // 7 + 1
    dates = np.array([monday + dt.timedelta(days=n) for n in range(7 * weeks)]).reshape(weeks, 7)
    cells = np.array([[saving.get(date, np.nan) for date in week] for week in dates])
    labels = np.array([[f"{date:%a} {date.day} {date:%b %Y}" for date in week] for week in dates])
    ticks = range(0, weeks, 1 if weeks <= _MOST_WEEKS_DOWN else -(-weeks // 9))
    week_names = [f"{dates[week, 0].day} {dates[week, 0]:%b %y}" for week in ticks]
    plain = {"showgrid": False, "zeroline": False}
    by_week = axis("Week from", tickvals=list(ticks), ticktext=week_names, **plain)
    by_day = axis(None, tickvals=list(range(7)), ticktext=WEEKDAYS, **plain)
    across = weeks > _MOST_WEEKS_DOWN
    x_axis, y_axis = (by_week, by_day) if across else (by_day, by_week)
    figure = new_figure(
        280 if across else max(220, 100 + 40 * weeks), xaxis=x_axis, yaxis=y_axis, hovermode="closest"
    )
    # One spike would else wash out every other day.
    top = max(1.0, float(np.percentile(np.abs(list(saving.values()) or [0]), 98)))
    losses = min(saving.values(), default=0) < 0
    figure.add_heatmap(
        z=(cells.T if across else cells).round(2).tolist(),
        customdata=(labels.T if across else labels).tolist(),
        zmin=-top if losses else 0,
        zmax=top,
        colorscale=[RED, *_GAINS] if losses else _GAINS,
        colorbar={
            "title": {"text": money.title("Saving", Unit.EUR)},
            "thickness": 12,
            "outlinewidth": 0,
            "tickformat": ",.0f",
        },
        texttemplate=None if across else "%{z:,.0f}",
        xgap=2,
        ygap=2,
        hoverongaps=False,
        hovertemplate=f"%{{customdata}}: %{{z:,.0f}} {money.currency}<extra></extra>",
    )
    skipped = {day.date: day.skipped for day in result.finished if day.figures is None}
    off = {
        d.date: f"day off, {money.text(d.figures['saving_eur'], 0)}"
        for d in result.finished
        if d.figures and d.day_off
    }
    for name, symbol, marked in (("Skipped", "x", skipped), ("Day off", "line-ew-open", off)):
        if marked:
            week, weekday = zip(*(divmod((date - monday).days, 7) for date in marked), strict=True)
            figure.add_scatter(
                x=week if across else weekday,
                y=weekday if across else week,
                name=name,
                showlegend=True,
                mode="markers",
                marker={"symbol": symbol, "color": GREY, "size": 8},
                hovertext=[style.wrapped(f"{date}: {why}") for date, why in marked.items()],
                hoverinfo="text",
            )
    rows, columns = (7, weeks) if across else (weeks, 7)
    return figure.update_layout(xaxis_range=[-0.5, columns - 0.5], yaxis_range=[rows - 0.5, -0.5])


def cumulative_chart(result: BacktestResult) -> go.Figure:
    """The saving added up to the end of each day. A day that was not run is a gap."""
    money = money_of(result.study.scenario.bill)
    days = result.days().set_index("date").reindex(result.study.dates)
    figure = new_figure(
        320,
        xaxis=axis(type="date", hoverformat="%a %e %b %Y", minor={"ticks": ""}),
        yaxis=axis(money.title("Added up", Unit.EUR), rangemode="tozero", tickformat=",.0f"),
        showlegend=True,
    )
    lines = [("Saving from scheduling", days["saving_eur"], {"color": BLUE})]
    if result.study.reserve:
        lines.append(
            ("With reserve", days["saving_eur"] + days["reserve_gain_eur"], {"color": GREEN, "dash": "dash"})
        )
    for name, daily_eur, look in lines:
        figure.add_scatter(
            x=[str(date) for date in days.index],
            y=(daily_eur * money.per_eur).cumsum().round(2).tolist(),
            name=name,
            mode="lines+markers",
            marker={"size": 6 if len(days) <= 62 else 2},
            line=look,
            hovertemplate=f"%{{y:,.0f}} {money.currency}",
        )
    return figure.update_xaxes(dtick=86_400_000, tickformat="%e %b") if len(days) <= 10 else figure


def contracts_chart(result: BacktestResult) -> go.Figure:
    """From each contract of today: what changing to spot prices gains, and what scheduling adds."""
    table, money = result.contracts(), money_of(result.study.scenario.bill)
    figure = new_figure(
        320,
        xaxis=axis(
            money.title("Gain over today's practice under each contract", Unit.EUR),
            zerolinecolor=see_through(GREY, 0.9),
            tickformat=",.0f",
        ),
        yaxis=axis(autorange="reversed", showgrid=False),
        barmode="group",
        hovermode="y unified",
    )
    for name, column, colour in (
        ("From changing to spot prices", "gain_from_contract_eur", OCHRE),
        ("From scheduling", "gain_from_scheduling_eur", BLUE),
    ):
        figure.add_bar(
            name=name,
            orientation="h",
            y=table["contract"].tolist(),
            x=(table[column] * money.per_eur).round(2).tolist(),
            marker={"color": colour},
            texttemplate="%{x:,.0f}",
            cliponaxis=False,
            hovertemplate=f"%{{x:,.0f}} {money.currency}",
        )
    return figure
