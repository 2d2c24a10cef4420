import datetime as dt
import io
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from dsm_core import DayPrices, Events, InputError, exports, replan, schedule_day, shift_sheet
from dsm_core.floor.actions import actions
from dsm_core.schedule import check_schedule
from tests.floor.days import PRICES, sample_day, tiny_day, tiny_plant
from tests.reserve.solved import solved_reserve
from tests.weeks import MONDAY, melt, shift_plant, week_schedule, window


def followed_kw(table, grid, furnace):
    """The power of someone who reads nothing but the times and the words."""
    steps = {grid.time(step).isoformat(): step for step in range(grid.steps)}
    power_kw = np.zeros(grid.steps)
    for start, words in table.loc[table["furnace"] == furnace, ["start", "do"]].itertuples(index=False):
        if order := re.search(r"(?i)switch off|(?:switch on at|change to) ([\d,.]+) kW", words):
            power_kw[steps[start] :] = float((order[1] or "0").replace(",", ""))
    return power_kw


@pytest.mark.parametrize("name", ["two_shift", "three_shift", "reference"])
def test_following_the_lines_literally_rebuilds_the_power(name):
    day = sample_day(name)
    table = exports.sheet_table(sheet := shift_sheet(day))
    assert sheet.panel_kw == 10
    for furnace, plan in day.schedule.furnaces.items():
        short_kw = plan.power_kw - followed_kw(table, day.grid, furnace)
        assert -0.011 <= short_kw.min() <= short_kw.max() < 10
    tapped_t = sum(float(tonnes) for tonnes in re.findall(r"[Tt]ap ([\d.]+) t", " ".join(table["do"])))
    assert tapped_t == day.costs.tonnes
    assert all(list(rows) == sorted(rows) for _, rows in table.groupby("line")["start"])


def test_a_long_window_is_cut_into_shifts_with_a_page_for_each_line():
    pages = shift_sheet(sample_day("three_shift")).pages
    hours = [(page.line, page.start / 12, page.end / 12) for page in pages]
    assert hours == [(line, *span) for span in ((2, 6), (6, 14), (14, 22), (22, 24)) for line in "AB"]


def test_the_latest_time_is_the_last_that_keeps_casting_going():
    line = {"buffer_start_t": 3, "casting": [window(8, 15, "mon", t_per_hour=1)]}
    plant = shift_plant(lines=[line])

    def melting_from(hour):
        return week_schedule(plant, F1=[melt(hour, 1, [1000], 1)])

    charge, heat, tap = actions(plant, melting_from(2), 10)
    assert (charge.latest_step, heat.latest_step, tap.latest_step) == (9, 10, 11)
    assert not check_schedule(plant, melting_from(9))
    assert [fault.rule for fault in check_schedule(plant, melting_from(10))] == ["buffer_min"]


def test_the_latest_time_leaves_the_next_furnace_its_turn_on_a_switched_supply():
    line = {
        "buffer_start_t": 3,
        "casting": [window(8, 11, "mon", t_per_hour=1), window(11, 12, "mon", t_per_hour=8)],
    }
    units = [{"name": "PU1", "max_kw": 1000, "switched": True}]
    plant = shift_plant(furnaces=[{}, {}], lines=[line], power_units=units)
    schedule = week_schedule(plant, F1=[melt(2, 1, [1000], 1)], F2=[melt(5, 1, [1000], 1)])
    charges = [each.latest_step for each in actions(plant, schedule, 10) if each.begins == "charge"]
    assert charges == [8, 9]  # both ladles are due at 11


def test_the_sheet_marks_dear_hours_and_keeps_names_as_text():
    day = tiny_day()
    sheet = shift_sheet(replace(day, plant=day.plant.model_copy(update={"name": "<script>"})))
    html = exports.sheet_html(sheet)
    assert "<script>" not in html
    assert "<b>08:00 to 11:00</b>" in html
    assert html.count("<section>") == len(sheet.pages) == 2


def test_the_workbook_breaks_its_pages_between_shifts():
    day = tiny_day()
    tab = zipfile.ZipFile(io.BytesIO(exports.workbook(day))).read("xl/worksheets/sheet2.xml").decode()
    assert re.findall(r'<brk id="(\d+)"', tab) == [str(1 + len(shift_sheet(day).pages[0].actions))]


def test_a_new_plan_has_a_sheet_from_its_time_on():
    new = replan(tiny_day(), "10:00", Events(out_of_service={"F1": 240}))
    table = exports.sheet_table(sheet := shift_sheet(new))
    assert min(table["time"]) >= "10:00"
    planned_kw = new.plan.schedule.furnaces["F2"].power_kw
    assert followed_kw(table, new.plan.grid, "F2")[20:] == pytest.approx(planned_kw[20:], abs=sheet.panel_kw)
    assert "F1 stands from" in exports.sheet_html(sheet)


def test_with_bids_the_sheet_says_what_to_do_on_a_call():
    reserve = solved_reserve(market="dk2-2016")
    calls = [call for page in shift_sheet(reserve).pages for call in page.calls]
    hours = sum((bid.end - bid.start).seconds / 3600 for bid in reserve.bids if bid.mw)
    assert sum(call.end - call.start for call in calls) * reserve.day.grid.step_hours == hours > 0
    assert all(re.match(r"\w+ (off|[\d,]+ kW)", call.words) for call in calls)


def test_a_panel_step_must_be_a_power():
    with pytest.raises(InputError, match="panel's step"):
        shift_sheet(tiny_day(), 0)


def test_a_coarse_panel_leaves_no_melt_short_and_passes_no_limit():
    day = sample_day("two_shift")
    sheet = shift_sheet(day, 500)
    table, hours = exports.sheet_table(sheet), day.grid.step_hours
    followed = {name: followed_kw(table, day.grid, name) for name in day.schedule.furnaces}
    for action in (each for page in sheet.pages for each in page.actions if each.until_kwh):
        run = next(run for run in day.schedule.furnaces[action.furnace].stages if run.end > action.step)
        kw = followed[action.furnace][run.start : run.end]
        drawn_kwh = kw.sum() * hours + kw[kw > 0][-1] * action.longer_minutes / 60
        assert drawn_kwh >= 0.99 * action.until_kwh
    total_kw, planned_kw = sum(followed.values()), sum(own.power_kw for own in day.schedule.furnaces.values())
    assert total_kw.max() <= sum(unit.max_kw for unit in day.plant.power_units)
    assert total_kw.reshape(-1, 3).mean(axis=1).max() <= planned_kw.reshape(-1, 3).mean(axis=1).max() + 0.1


def test_an_outage_over_midnight_names_its_days():
    plant = tiny_plant()
    days = DayPrices.joined(DayPrices.of(MONDAY + dt.timedelta(n), plant.timezone, PRICES) for n in (0, 1))
    new = replan(schedule_day(plant, days), f"{MONDAY}T17:00", Events(out_of_service={"F1": 24 * 60}))
    html = exports.sheet_html(shift_sheet(new))
    assert re.search(r"F1 stands from Mon \d+ \w+ 17:00 to Tue \d+ \w+ 17:00", html)
