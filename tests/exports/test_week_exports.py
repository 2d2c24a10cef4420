"""Charts, tables and the report of a week, a working day and a day off."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import DayAheadResult, charts, exports
from dsm_core.schedule import between
from tests.plants import heat, tap, wait
from tests.weeks import MONDAY, melt, shift_plant, week_result, week_schedule

WEEK, DAY, DAY_OFF = week_result(), week_result(1), week_result(1, dt.date(2025, 5, 17))


def trace(figure, name):
    return next(each for each in figure.data if each.name == name)


@pytest.mark.parametrize("chart", [charts.overview_chart, charts.schedule_chart, charts.gantt_chart])
def test_time_off_shift_is_shaded(chart):
    figure = chart(WEEK)
    nights = [(22 + 24 * day, 29 + 24 * day) for day in range(4)]
    assert [(shape.x0, shape.x1) for shape in figure.layout.shapes] == [(0, 5), *nights, (118, 168)]
    assert figure.layout.xaxis.ticktext[:2] == ("Mon 12 May", "Tue 13 May")
    axis = charts.show_day(figure, WEEK.grid, dt.date(2025, 5, 13)).layout.xaxis
    assert (axis.range, axis.ticktext[1]) == ((24, 48), "03:00")


def test_an_empty_furnace_leaves_a_gap_and_a_cold_melt_is_marked():
    mwh = trace(charts.energy_profiles_chart(DAY), "Optimised").y
    assert np.flatnonzero(np.isfinite(mwh)).tolist() == list(range(11, 19))
    assert mwh[11:19] == (0, 0, 1, 1, 0, 0, 1, 1)
    assert set(trace(charts.gantt_chart(DAY), "Cold start").x) == {11, 12, 13, 14, None}


def test_a_day_lies_over_the_first_day_of_a_week():
    price = trace(charts.compare_chart({"day": DAY, "week": WEEK}), "day").y
    assert price[:24] == DAY.prices.price_eur_mwh
    assert np.isnan(price[24:]).all()


def test_the_days_of_a_week_add_up():
    tables = exports.day_tables(WEEK)
    days, plan = tables["By day"], tables["Melt plan"]
    assert days["tapped_t"].tolist() == days["cast_t"].round(6).tolist() == [8] * 5 + [0] * 2
    assert [days["cost_eur"].sum(), tables["Energy to buy"]["cost_eur"].sum()] == pytest.approx(
        [WEEK.cost_eur] * 2
    )
    assert plan.loc[6, ["melt", "recipe", "from"]].tolist() == [3, "cold iron", "Tue 11:00"]


def test_no_year_is_made_of_a_week():
    summary = exports.summarise(WEEK)
    assert "yearly" not in summary.figures
    assert summary.figures["per_tonne"].value == pytest.approx(WEEK.saving_eur / 40)
    assert summary.sentence.startswith("From 12 May 2025 to 18 May 2025, moving melts")
    assert any("for stock" in caveat for caveat in summary.caveats)
    assert summary.figures["saving"].note.endswith("EUR for metal in stock")


def test_a_day_off_has_a_report_and_a_workbook():
    assert exports.melt_plan(DAY_OFF).empty
    assert "the plant does not melt" in exports.html_report(DAY_OFF)
    assert exports.workbook(DAY_OFF).startswith(b"PK")
    assert not np.isfinite(trace(charts.energy_profiles_chart(DAY_OFF), "Optimised").y).any()


def test_stages_found_running_show_only_what_is_left_of_them():
    corridor = {"splash_kwh": 0, "splash_kw": 600, "overflow_minutes": 0, "overflow_kw": 0}
    plant = shift_plant([wait(), heat(corridor=corridor), tap()], [{}, {}, {}])
    melts = {
        "F1": [melt(22, 1, [600, 400], 1)],
        "F2": [melt(20, 1, [500, 500], 2)],
        "F3": [melt(23, 1, [500, 500], 1)],
    }
    whole = week_schedule(plant, 2, MONDAY - dt.timedelta(days=1), **melts)
    part = between(plant, whole, 24, replace(whole.grid, date=MONDAY, days=1))
    day = DayAheadResult(plant, DAY.prices, part, part, None, "quick", "highs", 0)
    rows = exports.melt_plan(day)[["furnace", "stage", "tapped_t"]].to_numpy().tolist()
    assert rows[2:] == [["F2", "tapping", 0], ["F3", "melting", 0], ["F3", "tapping", 4]]
    path = charts.corridor_chart(day, "F1").data[-1]
    assert (path.x, path.y) == ((60, 120), (600, 1000))
