"""A list of heats in figures, tables, charts, reserve, what-ifs, the guided start and on the command line."""

import datetime as dt
import json

import pytest

from dsm_core import charts, cli, exports
from dsm_core.errors import InputError
from dsm_core.exports.tables import by_heat
from dsm_core.planning import Request, plan, plan_beside_today
from dsm_core.plant import heats_to_csv, plant_to_toml, with_heats
from dsm_core.plant.heats import repeated
from dsm_core.reserve import ReserveSettings, schedule_reserve
from dsm_core.schedule.heats import heat_runs
from dsm_core.studies.start.answers import Answers
from dsm_core.studies.start.build import build_plant
from dsm_core.studies.start.examples import EXAMPLES
from dsm_core.studies.start.trial import try_answers
from tests.heats.shops import MONDAY, heat, prices, shop


@pytest.fixture(scope="module")
def late_day():
    return plan_beside_today(
        Request.of(shop(heat("A", 7, 8), heat("<B>", 7, 9), heat("C", 7, 16)), prices(h14=10))
    )


def test_the_summary_and_the_table_name_what_is_late(late_day):
    sentence = exports.summarise(late_day).sentence
    assert sentence.startswith("1 heat would be late.")
    assert "the same 3 t poured" in sentence
    table = by_heat(late_day).set_index("heat")
    assert table.loc["<B>", ["poured", "window", "late_minutes"]].tolist() == [
        "09:00 to 10:00",
        "07:00 to 09:00",
        60,
    ]
    assert table["cost_eur"].sum() == pytest.approx(late_day.cost_eur)


def test_the_chart_has_each_heats_window(late_day):
    traces = {trace.name: trace for trace in charts.heat_windows_chart(late_day).data}
    assert (traces["Window for pouring"].base, traces["Window for pouring"].x) == ((7, 7, 7), (1, 2, 9))
    assert traces["Late"].x[:2] == (9, 10)
    assert "<B>" not in exports.html_report(late_day)
    assert not any("Buffer" in str(trace.name) for trace in charts.schedule_chart(late_day).data)


def test_reserve_calls_keep_every_window():
    scenario = EXAMPLES["jobbing"].make()
    day = plan_beside_today(Request.of(scenario.plant, scenario.day_prices()))
    reserve = schedule_reserve(day, ReserveSettings().changed(readiness="off"))
    assert len(reserve.to_json(plans=True)["lines"]["Moulds"]["plans"]) > 5


def test_wider_windows_are_a_what_if_and_a_buffer_is_none():
    scenario = EXAMPLES["jobbing"].make()
    old, new = scenario.plant.heats[0], scenario.with_what_ifs(wider_windows=2).plant.heats[0]
    assert (old.pour_from - new.pour_from, new.pour_by - old.pour_by) == (dt.timedelta(hours=1),) * 2
    with pytest.raises(InputError, match="no casting line"):
        scenario.with_what_ifs(buffer=10)


def test_a_list_repeats_on_working_days_alone():
    plant = repeated(
        shop(heat("A", 7, 9), heat("B", 9, 16, after="A")), MONDAY, MONDAY + dt.timedelta(days=7)
    )
    assert [own.pour_from.day for own in plant.heats[::2]] == [10, 11, 12, 13, 14, 17]
    assert with_heats(plant, plant.heats).heats[3].after == "A 2025-02-11"


@pytest.mark.parametrize("shifts", [1, 3])
def test_the_guided_start_builds_a_shop_without_a_pouring_furnace(shifts):
    answers = Answers(
        has_pouring_furnace=False, furnaces=2, furnace_t=1.5, supply_kw=1200, tonnes_a_day=7, shifts=shifts
    )
    plant = build_plant(answers).plant
    assert plant.is_jobbing
    assert sum(own.tonnes for own in plant.heats) == pytest.approx(35)
    assert try_answers(answers).plausibility.melts_a_shift == 5 / shifts


def test_a_day_in_a_night_shift_begins_with_the_heats_under_way():
    plant = shop(
        heat("A", 23, 24),
        heat("B", 24, 25),
        heat("C", 30, 34),
        furnaces=2,
        shifts=[{"from": "00:00", "to": "00:00"}],
    )
    tuesday = plan(Request.of(plant, prices(MONDAY + dt.timedelta(days=1))))
    assert not tuesday.first_state.late_minutes
    assert {run.heat.name for run in heat_runs(plant, tuesday.schedule)} >= {"B", "C"}


def test_the_command_line_plans_the_lists_own_days_and_checks_them(tmp_path, capsys):
    plant = shop(heat("A", 9, 16), heat("B", 33, 40))
    files = {name: tmp_path / name for name in ("plant.toml", "heats.csv", "prices.csv", "plan.json")}
    files["plant.toml"].write_text(plant_to_toml(with_heats(plant, [])))
    files["heats.csv"].write_text(heats_to_csv(plant.heats))
    hours = (f"2025-02-{10 + hour // 24}T{hour % 24:02}:00+01:00,{100 - hour % 24}" for hour in range(48))
    files["prices.csv"].write_text("\n".join(["time,price EUR/MWh", *hours]))

    def run(command, *flags):
        return cli.run([command, *map(str, flags), "--plant", str(files["plant.toml"])]), capsys.readouterr()

    status, said = run("schedule", "--heats", files["heats.csv"], "--prices", files["prices.csv"], "--json")
    result = json.loads(said.out)
    assert (status, result["days"], result["cost_eur"]) == (0, 2, pytest.approx(172))
    files["plan.json"].write_text(said.out)
    assert run("check", files["plan.json"])[0] == 0
    files["heats.csv"].write_text(heats_to_csv(plant.heats).replace("10 16:00", "10 15:00"))
    status, said = run("check", files["plan.json"], "--heats", files["heats.csv"])
    assert status == 1
    assert "pour_by: heat A" in said.out
    assert "--heats" in run("schedule", "--prices", files["prices.csv"])[1].err
