"""Prices over a range, and on one day."""

from __future__ import annotations

import datetime as dt
import math

import numpy as np
import plotly.graph_objects as go

from dsm_core.charts.panels import Panels
from dsm_core.charts.style import BLUE, GREY, OCHRE, PURPLE, axis, legend_patch, new_figure, see_through
from dsm_core.clock import DayGrid, time_zone
from dsm_core.figures import EUROS, Money, Unit
from dsm_core.libraries import pd
from dsm_core.prices import DayPrices, PriceSeries

MOST_PRICES_DRAWN = 3200  # a month of quarter-hours; longer ranges are drawn by the day


def price_range_chart(
    series: PriceSeries, timezone: str, chosen: dt.date | None = None, money: Money = EUROS
) -> go.Figure:
    """All prices with each calendar week's mean. A gap in the prices is a gap in the line."""
    figure = new_figure(
        340,
        xaxis=axis(f"Time in {timezone}", type="date"),
        yaxis=axis(money.title("Price", Unit.EUR_MWH)),
        showlegend=True,
    )
    table = pd.DataFrame(
        {
            "day": _wall_clock(series.start_s, timezone).normalize(),
            "price": series.price_eur_mwh * money.per_eur,
            "seconds": series.end_s - series.start_s,
        }
    )
    days = pd.date_range(table["day"].iloc[0], table["day"].iloc[-1] + pd.Timedelta(days=1))
    if len(table) <= MOST_PRICES_DRAWN:
        _add_every_price(figure, series, table["price"].to_numpy(), timezone)
    else:
        _add_days(figure, table, days)
    week_means = _means(table, table["day"] - pd.to_timedelta(table["day"].dt.day_of_week, unit="D"))
    by_day = week_means.reindex(days - pd.to_timedelta(days.day_of_week, unit="D"))
    _add_daily(figure, "Weekly mean", days, by_day, line={"color": BLUE, "width": 2.5, "shape": "hv"})
    if chosen is not None:
        colour, end = see_through(OCHRE, 0.3), chosen + dt.timedelta(days=1)
        figure.add_vrect(
            str(chosen), str(end), fillcolor=colour, line={"color": OCHRE, "width": 1}, opacity=1
        )
        legend_patch(figure, f"Chosen day, {chosen}", colour)
    return figure.update_traces(meta=money.symbol(Unit.EUR_MWH))


def _wall_clock(unix_s: np.ndarray, timezone: str) -> pd.DatetimeIndex:
    return pd.to_datetime(unix_s, unit="s", utc=True).tz_convert(time_zone(timezone)).tz_localize(None)


def _means(table: pd.DataFrame, by: pd.Series) -> pd.Series:
    return (table["price"] * table["seconds"]).groupby(by).sum() / table["seconds"].groupby(by).sum()


def _add_every_price(figure: go.Figure, series: PriceSeries, price: np.ndarray, timezone: str) -> None:
    # Each unbroken stretch ends with its last price once more, and then a break in the line.
    last = np.flatnonzero(np.append(series.start_s[1:] > series.end_s[:-1], True))
    places = np.repeat(last + 1, 2)
    unix_s = np.insert(series.start_s, places, np.repeat(series.end_s[last], 2))
    closing = np.column_stack([price[last], np.full(len(last), np.nan)]).ravel()
    moments = [dt.datetime.fromtimestamp(second, time_zone(timezone)) for second in unix_s.tolist()]
    figure.add_scatter(
        x=[_on_date_axis(moment).isoformat(" ") for moment in moments],
        y=np.insert(price, places, closing).tolist(),
        text=[f"{moment:%H:%M}" + (" (2nd)" if moment.fold else "") for moment in moments],
        name="Price",
        mode="lines",
        line={"color": PURPLE, "width": 1.3, "shape": "hv"},
        hovertemplate="%{y:,.2f} %{meta} from %{text}",
    )
    figure.update_xaxes(hoverformat="%a %e %b %Y")


def _on_date_axis(moment: dt.datetime) -> dt.datetime:
    """A date axis has the October hour once, so its two passes each get half of it."""
    wall = moment.replace(tzinfo=None)
    if moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset():
        return wall
    return wall.replace(minute=0) + dt.timedelta(minutes=wall.minute / 2 + 30 * moment.fold)


def _add_days(figure: go.Figure, table: pd.DataFrame, days: pd.DatetimeIndex) -> None:
    by_day, edge = table.groupby("day")["price"], {"width": 0, "shape": "hv", "color": PURPLE}
    low, high = by_day.min().reindex(days[:-1]), by_day.max().reindex(days[:-1])
    figure.add_bar(
        x=days[:-1].strftime("%Y-%m-%d").tolist(),
        base=low.tolist(),
        y=(high - low).tolist(),
        customdata=high.tolist(),
        offset=0,
        width=86_400_000,
        name="Lowest to highest",
        marker={"color": see_through(PURPLE, 0.35), "line": {"width": 0}},
        hovertemplate="%{base:,.2f} to %{customdata:,.2f} %{meta}",
    )
    means = _means(table, table["day"]).reindex(days)
    _add_daily(figure, "Daily mean", days, means, line=edge | {"width": 1.2})
    figure.update_xaxes(hoverformat="%a %e %b %Y")


def _add_daily(figure: go.Figure, name: str, days: pd.DatetimeIndex, values: pd.Series, line: dict) -> None:
    # Two points a day, so that a step runs to its day's end even before a gap.
    starts, ends = days[:-1], days[1:] - pd.Timedelta(minutes=1)
    figure.add_scatter(
        x=starts.append(ends).sort_values().strftime("%Y-%m-%d %H:%M").tolist(),
        y=np.repeat(values.to_numpy()[:-1], 2).round(4).tolist(),
        name=name,
        mode="lines",
        line=line,
        hovertemplate="%{y:,.2f} %{meta}",
    )


def day_prices_chart(prices: DayPrices, before: DayPrices | None = None, money: Money = EUROS) -> go.Figure:
    """A day's prices, with those from `before` the what-if changes if they differ."""
    days = [prices] if before is None else [prices, before]
    step_minutes = math.gcd(60, *(int(minutes) for day in days for minutes in day.duration_minutes))
    grid = DayGrid(prices.date, prices.timezone, step_minutes)
    panels, values = Panels(grid, [""], 320, money=money), prices.on_grid(step_minutes)
    name = "Price"
    if before is not None and not np.array_equal(before.on_grid(step_minutes), values):
        look, name = {"color": GREY, "dash": "dash"}, "With the changes"
        panels.price(before.on_grid(step_minutes), "Before the changes", look)
    panels.price(values, name)
    panels.limit(0, "Day's mean", prices.mean_eur_mwh, Unit.EUR_MWH)
    return panels.figure
