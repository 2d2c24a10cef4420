import datetime as dt

import numpy as np
import pytest

from dsm_core import charts
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError
from dsm_core.prices import DayPrices, PriceSeries, Spike
from dsm_core.schedule import buffer_t
from tests.plants import furnace, heat, line, make_plant, tap, wait
from tests.study_cases import MONDAY, ZONE, day_number, prices_of, shift_scenario, tiny_scenario

CORRIDOR = {"splash_kwh": 100, "splash_kw": 800, "overflow_minutes": 60, "overflow_kw": 400}


def trace(figure, name, yaxis=None):
    return next(each for each in figure.data if each.name == name and yaxis in (None, each.yaxis))


def test_the_three_panels_hold_price_power_and_buffer_as_steps_on_one_axis(long_day):
    figure = charts.schedule_chart(long_day, "A")
    power_mw = long_day.schedule.furnaces["F1"].power_kw / 1000
    assert trace(figure, "Price").y[:-1] == long_day.prices.price_eur_mwh
    assert trace(figure, "Optimised", "y2").y[:-1] == pytest.approx(power_mw, abs=1e-4)
    level_t = buffer_t(long_day.plant, long_day.schedule, "A")
    assert trace(figure, "Optimised", "y3").y[:-1] == pytest.approx(level_t, abs=1e-4)
    assert {each.y[0] for each in figure.data if each.name == "Buffer limits"} == {0, 10}
    assert {each.line.shape for each in figure.data} == {"hv"}
    assert {each.xaxis for each in figure.data} == {None}


def test_the_repeated_october_hour_has_a_place_of_its_own(long_day):
    times = trace(charts.overview_chart(long_day), "Price").x
    assert times[1:5] == ("01:00", "02:00", "02:00 (2nd)", "03:00")
    assert len(set(times)) == 26


def test_an_overlay_lines_up_unlike_days_by_the_wall_clock(long_day):
    plain = schedule_day(long_day.plant, prices_of(0))
    shown = trace(charts.compare_chart({"plain": plain, "long": long_day}), "plain", "y")
    by_time = dict(zip(shown.x, shown.y, strict=True))
    assert np.isnan(by_time["02:00 (2nd)"])
    assert by_time["12:00"] == prices_of(0).price_eur_mwh[12]


def test_each_melts_energy_starts_from_zero_and_the_dear_hours_are_shaded(long_day):
    figure = charts.energy_profiles_chart(long_day)
    assert max(trace(figure, "Optimised").y) == pytest.approx(2)
    shaded = [step for shape in figure.layout.shapes for step in range(shape.x0, shape.x1)]
    assert shaded == np.flatnonzero(long_day.price_eur_mwh > long_day.prices.mean_eur_mwh).tolist()


def test_the_gantt_chart_has_a_bar_for_every_stage(long_day):
    bars = {
        (each.name, start, start + length)
        for each in charts.gantt_chart(long_day).data
        for start, length in zip(each.base, each.x, strict=True)
    }
    assert bars == set(long_day.schedule.furnaces["F1"].stages)


def test_the_path_lies_in_the_corridor_as_drawn(long_day):
    plant = make_plant([wait(), heat(energy_kwh=2000, corridor=CORRIDOR), tap()])
    lower, upper, path = charts.corridor_chart(schedule_day(plant, prices_of(0))).data
    assert np.interp([120], upper.x, upper.y) == pytest.approx(1700)
    assert np.interp([120], lower.x, lower.y) == pytest.approx(400)
    assert (np.interp(path.x, lower.x, lower.y) - 1 <= path.y).all()
    assert (np.interp(path.x, upper.x, upper.y) + 1 >= path.y).all()
    assert path.y[-1] == pytest.approx(2000)
    assert not charts.corridor_chart(long_day).data


@pytest.mark.parametrize("chart", [charts.schedule_chart, charts.gantt_chart, charts.corridor_chart])
def test_an_unknown_name_is_refused(long_day, chart):
    with pytest.raises(InputError, match=r"There is no (line|furnace) 'Z'"):
        chart(long_day, "Z")


def test_names_stay_text():
    name = "<b>x</b>"
    stages = [wait(name), heat(corridor=CORRIDOR), tap()]
    plant = make_plant(stages, [furnace(name, line=name, power_unit=name)], [line(name)])
    day = schedule_day(plant, prices_of(0))
    drawn = [
        chart(day) for chart in (charts.gantt_chart, charts.energy_profiles_chart, charts.corridor_chart)
    ]
    for figure in (*drawn, charts.plant_diagram(plant), charts.compare_chart({name: day})):
        assert name not in str(figure.to_dict())
        assert "&lt;b&gt;x&lt;/b&gt;" in str(figure.to_dict())


def test_the_price_range_has_weekly_means_a_break_at_a_gap_and_time_that_never_runs_back():
    figure = charts.price_range_chart(tiny_scenario(missing=[9]).prices, ZONE, MONDAY)
    first_week = np.mean([prices_of(number).mean_eur_mwh for number in range(7)])
    assert trace(figure, "Weekly mean").y[0] == pytest.approx(first_week, abs=1e-4)
    price = trace(figure, "Price")
    assert price.x[np.flatnonzero(np.isnan(price.y))[0]] == f"{day_number(9)} 00:00:00"
    assert list(price.x) == sorted(price.x)
    assert price.text.count("02:00 (2nd)") == 1
    assert figure.layout.shapes[0].x0 == str(MONDAY)


def test_a_long_range_is_drawn_by_the_day_without_losing_a_spike():
    days = [
        DayPrices.of(MONDAY + dt.timedelta(days=n), "UTC", [3000 * (n == 50)] + [10] * 23) for n in range(200)
    ]
    spans = trace(charts.price_range_chart(PriceSeries.from_days(days), "UTC"), "Lowest to highest")
    assert (len(spans.x), spans.customdata[50]) == (200, 3000)


def test_a_what_if_shorter_than_the_prices_own_step_shows_beside_the_prices_before():
    before = prices_of(0)
    figure = charts.day_prices_chart(
        Spike(start="08:15", end="08:30", price_eur_mwh=500).apply(before), before
    )
    after = trace(figure, "With the changes")
    assert [time for time, price in zip(after.x, after.y, strict=True) if price == 500] == ["08:15"]
    assert max(trace(figure, "Before the changes").y) < 90


def test_a_week_shows_the_meters_intervals_against_the_peak_and_each_step_on_zooming():
    scenario = shift_scenario(days=3)
    week = schedule_day(scenario.plant, scenario.day_prices())
    figure = charts.schedule_chart(week)
    assert max(trace(figure, "Optimised", "y2").y) == pytest.approx(week.peak_kw, abs=0.01)
    assert trace(figure, f"Peak, {week.peak_kw:,.0f} kW")
    assert trace(figure, "Melting, every 60 min").visible == "legendonly"
    assert trace(charts.show_day(figure, week.grid, MONDAY), "Melting, every 60 min").visible is True
