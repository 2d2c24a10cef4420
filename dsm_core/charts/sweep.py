"""A sweep as curves, a heat map or a tornado."""

from __future__ import annotations

from collections.abc import Iterator

import plotly.graph_objects as go

from dsm_core.bill import money_of
from dsm_core.charts import style
from dsm_core.charts.style import BLUE, GREEN, OCHRE, RED, axis, new_figure, nth_line, see_through
from dsm_core.errors import InputError
from dsm_core.libraries import pd
from dsm_core.studies.sweep.result import SweepResult
from dsm_core.studies.sweep.study import describe, describe_value, present_value
from dsm_core.studies.what_ifs import WHAT_IFS

_LOWER_IS_BETTER = ("cost", "net_cost", "efr", "peak", "min_price")  # as the measures' names begin


def curves(result: SweepResult, by: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """The rows of each value of the other parameter, in the bill's currency, with a name for the legend."""
    table, money = _shown_table(result), money_of(result.study.scenario.bill)
    if by is None:
        yield "", table
    else:
        yield from (
            (describe_value(by, value, money=money), rows)
            for value, rows in table.groupby(result.table()[by])
        )


def _shown_table(result: SweepResult) -> pd.DataFrame:
    """The sweep's table with its amounts in the bill's currency, under the same names."""
    table = result.table()
    return table.assign(**{key: table[key] * result.rate(key) for key in table if result.rate(key) != 1})


def _title(result: SweepResult, parameter: str) -> str:
    return WHAT_IFS[parameter].title_in(money_of(result.study.scenario.bill))


def _axes(result: SweepResult) -> tuple[str, str | None]:
    if result.study.tornado:
        raise InputError("This study changes one parameter at a time; draw it with tornado_chart.")
    first, *rest = result.study.vary
    return first, rest[0] if rest else None


def _best_possible(result: SweepResult, rows: pd.DataFrame, measure: str) -> pd.Series | None:
    """The bound is on energy cost, so it carries over only to measures that follow from that alone."""
    if (
        result.study.year
        or result.study.has_bill
        or (result.study.counts_more_than_energy and measure == "saving_eur")
    ):
        return None
    only_energy = not result.study.reserve and not result.study.counts_more_than_energy
    if measure == "cost_eur" or (measure == "net_cost_eur" and only_energy):
        return rows[measure] - rows["gap_eur"]
    if measure == "cost_eur_t":
        return rows[measure] - rows["gap_eur"] / rows["tapped_t"]
    return rows[measure] + rows["gap_eur"] if measure == "saving_eur" else None


def sweep_chart(result: SweepResult, measure: str | None = None) -> go.Figure:
    """A measure over the first parameter. The true optimum lies in the band; a cross has no result."""
    measure, (first, second), table = result.check_measure(measure), _axes(result), _shown_table(result)
    values = result.study.vary[first]
    ticks = {"tickvals": values} if WHAT_IFS[first].whole else {}
    figure = new_figure(
        400,
        xaxis=axis(_title(result, first), zeroline=False, **ticks),
        yaxis=axis(result.measures[measure]),
        hovermode="closest",
        showlegend=True,
    )
    banded = False
    for index, (name, rows) in enumerate(curves(result, second)):
        look = nth_line(index)
        if (bound := _best_possible(result, rows, measure)) is not None:
            banded |= _add_band(figure, rows[first], rows[measure], bound, look["color"], name)
        figure.add_scatter(
            x=rows[first].tolist(),
            y=rows[measure].tolist(),
            name=name or "Best found",
            legendgroup=name,
            mode="lines+markers",
            line=look,
            hovertemplate="%{y:,.2f} at %{x}",
        )
    if banded:
        style.legend_patch(
            figure, "Room up to the proven bound", see_through(style.GREY if second else BLUE, 0.2)
        )
    _mark_failures(figure, result, first)
    if measure == "net_cost_eur" and (best := result.best()):
        star = {"symbol": "star", "size": 16, "color": GREEN}
        spot = {"x": [best.values[first] * result.rate(first)], "y": [table[measure].min()]}
        figure.add_scatter(**spot, mode="markers", marker=star, name="Least net cost", hoverinfo="skip")
    return figure


def _add_band(
    figure: go.Figure, x: pd.Series, y: pd.Series, bound: pd.Series, colour: str, group: str
) -> bool:
    known = bound.notna()
    for _, stretch in x[known].groupby((~known).cumsum()[known]):
        rows = stretch.index
        figure.add_scatter(
            x=[*x[rows], *x[rows][::-1]],
            y=[*y[rows], *bound[rows][::-1]],
            mode="lines",
            line={"width": 0},
            fill="toself",
            fillcolor=see_through(colour, 0.18),
            legendgroup=group,
            showlegend=False,
            hoverinfo="skip",
        )
    return bool(known.any())


def _mark_failures(figure: go.Figure, result: SweepResult, first: str) -> None:
    if failed := [point for point in result.points if point.problem]:
        money = money_of(result.study.scenario.bill)
        strip = {
            "domain": [0, 0.07],
            "range": [-1, 1],
            "visible": False,
        }  # below the curves: a cross is no value
        figure.update_layout(yaxis_domain=[0.09, 1], yaxis2=strip, xaxis_anchor="y2")
        figure.add_scatter(
            x=[point.values[first] * result.rate(first) for point in failed],
            y=[0] * len(failed),
            yaxis="y2",
            name="No result",
            mode="markers",
            marker={"symbol": "x", "size": 11, "color": RED},
            hovertext=[
                style.wrapped(f"{describe(point.values, money)}. {point.problem}") for point in failed
            ],
            hoverinfo="text",
        )


def heat_map(result: SweepResult, measure: str | None = None) -> go.Figure:
    """A measure over two parameters; the lighter, the better. Raises `InputError` for any other sweep."""
    measure, (first, second) = result.check_measure(measure), _axes(result)
    if second is None:
        raise InputError("A heat map needs a sweep over two parameters.")
    across, up = result.study.vary[first], result.study.vary[second]
    cells = (
        result.table().pivot(index=second, columns=first, values=measure).reindex(index=up, columns=across)
    )
    cells *= result.rate(measure)
    places = 0 if cells.abs().max(axis=None) >= 100 else 2
    figure = new_figure(
        max(300, 130 + 30 * len(up)),
        xaxis=axis(_title(result, first), type="category", showgrid=False),
        yaxis=axis(_title(result, second), type="category", showgrid=False),
        hovermode="closest",
    )
    figure.add_heatmap(
        x=[f"{value * result.rate(first):.8g}" for value in across],
        y=[f"{value * result.rate(second):.8g}" for value in up],
        z=cells.to_numpy().tolist(),
        text=cells.map(lambda cell: "" if pd.isna(cell) else f"{cell:,.{places}f}").to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"size": 12 if len(across) <= 12 else 8},
        colorscale="Cividis",
        reversescale=measure.startswith(_LOWER_IS_BETTER),
        showscale=False,
        xgap=2,
        ygap=2,
        hoverongaps=False,
        hovertemplate="%{z:,.2f} at %{x} and %{y}<extra></extra>",
    )
    for point in result.points:
        if point.problem and pd.isna(cells.loc[point.values[second], point.values[first]]):
            spot = {"x": across.index(point.values[first]), "y": up.index(point.values[second])}
            figure.add_annotation(**spot, text="✕", hovertext=style.wrapped(point.problem), showarrow=False)
    heading = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "xanchor": "left", "yanchor": "bottom"}
    return figure.add_annotation(text=result.measures[measure], showarrow=False, **heading)


def tornado_chart(result: SweepResult, measure: str | None = None) -> go.Figure:
    """What matters most: the change in a measure when one parameter is lowered or raised."""
    if not result.study.tornado:
        raise InputError("A tornado needs a study made with tornado=True.")
    measure = result.check_measure(measure)
    swings, scenario = result.swings(measure), result.study.scenario
    swings["change"] *= result.rate(measure)
    names = list(dict.fromkeys(swings["parameter"]))
    low, high = min(0, swings["change"].min()), max(0, swings["change"].max())
    room = 0.3 * (high - low or 1)  # for the labels beside the bars
    figure = new_figure(
        130 + 44 * len(names),
        xaxis=axis(f"Change in: {result.measures[measure]}", range=[low - room, high + room]),
        yaxis=axis(categoryorder="array", categoryarray=[WHAT_IFS[name].label for name in names[::-1]]),
        hovermode="closest",
        barmode="group",
        showlegend=True,
    )
    figure.update_xaxes(zerolinecolor=style.GREY).update_yaxes(showgrid=False)

    def is_lower(name: str, value: float) -> bool:
        now = present_value(scenario, name)
        return value < (max(result.study.vary[name]) if now is None else now)

    for legend, colour, lower in (("Low value", OCHRE, True), ("High value", BLUE, False)):
        rows = [row for row in swings.itertuples() if is_lower(row.parameter, row.value) == lower]
        figure.add_bar(
            name=legend,
            orientation="h",
            y=[WHAT_IFS[row.parameter].label for row in rows],
            x=[0 if pd.isna(row.change) else row.change for row in rows],
            text=[
                describe_value(row.parameter, row.value, label=False, money=money_of(scenario.bill))
                + (": no result" if pd.isna(row.change) else "")
                for row in rows
            ],
            textposition="outside",
            constraintext="none",
            cliponaxis=False,
            textfont={"size": 11},
            marker={"color": colour},
            hovertemplate="%{y} %{text}<br>%{x:+,.2f}<extra></extra>",
        )
    return figure
