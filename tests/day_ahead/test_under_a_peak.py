import pytest

from benchmarks.shift_plants import small_shift_plants
from dsm_core import Bill
from dsm_core.bill import settle
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.search import day
from dsm_core.planning import Request, plan
from dsm_core.plant import sample_plant
from dsm_core.schedule import FurnaceState, LineState, State, holding_kw, melting_kw, state_at
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.start.build import build_plant
from tests.day_ahead.days import day_prices, reference_line


def usual_day(plant, prices, **terms):
    return plan(Request(plant, prices.date, **terms)).schedule


def test_a_plant_that_manages_its_peak_comes_close_to_its_mean_load():
    """Probes that each begin afresh stop at 1.6 times the mean."""
    plant = sample_plant("small")
    usual = usual_day(plant, day_prices(plant), bill=Bill(peak_charges=[{"per_kw": 120, "paid_kw": 0}]))
    quarters_kw = (melting_kw(plant, usual) + holding_kw(plant, usual)).reshape(-1, 3).mean(axis=1)
    assert quarters_kw.max() < 1.5 * quarters_kw.mean()


def test_a_peak_is_held_though_no_plan_is_found_within_the_caps_on_its_safe_side():
    """The MILP uses what those caps set aside for holding, and so leaves a tight state at midnight."""
    plant, bill, state = small_shift_plants()[2], Bill(peak_charges=[{"per_kw": 120, "paid_kw": 2993}]), None
    for date in ("2024-10-07", "2024-10-08", "2024-10-09"):
        prices = day_prices(plant, date=date)
        usual = usual_day(plant, prices, bill=bill, state=state)
        state = state_at(plant, usual, usual.grid.steps)
        assert settle(bill, plant, usual, prices.on_grid(plant.step_minutes)).peak_kw < 2994


def working_through_midnight():
    answers = Answers(
        furnaces=2, furnace_t=6, pouring_t=20, supply_kw=4000, supply="together", tonnes_a_day=70, shifts=3
    )
    return build_plant(answers).plant


def test_a_melt_goes_on_that_needs_no_more_than_the_level_it_has_to_keep():
    """Ten more minutes at 400 kW, then fifteen without power, give the stage just its energy."""
    plant = working_through_midnight()
    melting = plant.recipes[0].stages[1]
    got_kwh = melting.energy_kwh + melting.loss_kw * 2 - 400 / 6
    furnaces = {"F1": FurnaceState(None, "iron", 1, 1, 95, got_kwh, 0, 95, 400, 5), "F2": FurnaceState(30)}
    state = State(furnaces=furnaces, lines={plant.lines[0].name: LineState(12)})
    usual = usual_day(plant, day_prices(plant), state=state)
    assert usual.furnaces["F1"].power_kw[:5] == pytest.approx([400, 400, 0, 0, 0], abs=0.01)


@pytest.mark.parametrize("paid_kw", [2700, 2800])
def test_a_day_leaves_melts_at_midnight_with_which_the_next_can_hold_the_peak(paid_kw):
    plant, state = working_through_midnight(), None
    bill = Bill(peak_charges=[{"per_kw": 120, "paid_kw": paid_kw}])
    for date in ("2024-10-07", "2024-10-08"):
        prices = day_prices(plant, date=date)
        planned = plan(Request.of(plant, prices, bill=bill, state=state))
        state = planned.last_state
        assert settle(bill, plant, planned.schedule, prices.on_grid(plant.step_minutes)).peak_kw < paid_kw + 1


def test_two_searches_under_a_tight_cap_give_the_same_answer_on_any_number_of_threads(monkeypatch):
    twins, twin = [], day.Improver.twin
    monkeypatch.setattr(day.Improver, "twin", lambda *args: twins.append(args) or twin(*args))
    plant = reference_line().model_copy(update={"max_kw": 8000})
    one, two = (schedule_day(plant, day_prices(plant), threads=threads) for threads in (1, 2))
    assert twins
    assert one == two
    assert melting_kw(plant, one.schedule).max() == pytest.approx(8000)
