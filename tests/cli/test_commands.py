import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import dsm_core
from dsm_core.cli.app import streamlit_command
from dsm_core.plant import plant_to_toml
from tests.plants import changed
from tests.reserve.by_hand import plant_by_hand


def test_a_schedule_passes_check_until_it_is_tampered_with(cli):
    result = cli("schedule --plant plant.toml --date 2016-09-06 --json").json
    assert result["start"] == "2016-09-06T00:00:00+02:00"
    assert result["bound_eur"] <= result["cost_eur"] <= result["mct"]["cost_eur"]
    Path("day.json").write_text(json.dumps(result), encoding="utf-16")  # as PowerShell's > writes it
    assert cli("check day.json --plant plant.toml --json").json["ok"]
    assert cli("check day.json").status == 0
    assert cli("check day.json --plant small").status == 1

    result["mct"]["furnaces"]["F2"]["power_kw"][0] = 5.0
    result["cost_eur"] -= 1
    Path("day.json").write_text(json.dumps(result), encoding="utf-8")
    outcome = cli("check day.json --plant plant.toml")
    assert outcome.status == 1
    assert "cost_eur is stated as" in outcome.out
    assert "MCT, F2, loading, 00:00" in outcome.out


def test_the_summary_shows_the_figures_of_the_json(cli):
    line = "schedule --plant plant.toml --solver scip --effort exact --time-limit 20"
    result, text = cli(f"{line} --json").json, cli(f"{line} --stages").out
    assert f"Saving {result['saving_eur']:,.0f} EUR" in " ".join(text.split())
    assert "prices are synthetic" in text
    assert text.count("melting") == 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("schedule --plant none.toml", "none.toml cannot be read"),
        ("schedule --prices none.csv", "none.csv"),
        ("schedule --date 2001-01-01", "no prices for 2001-01-01"),
        ("schedule --date 5.9.2016", "write it like 2016-09-05"),
        ("schedule --tariff 30 --date 9999-12-31", "out of range"),
        ("schedule --effort hard", "choose quick"),
        ("schedule --solver gurobi", "highs or scip"),
        ("schedule --time-limit 5", "--effort exact"),
        ("schedule --threads 0", "at least 1"),
        ("schedule --nonsense", "No such option"),
        ("prices double-peak --tariff 30", "only one of"),
        ("prices --tariff 30,25:00-26:00=1", "no time of day"),
        ("prices --fee 1,5", "has no times"),
        ("prices --download energinet", "needs --zone"),
        ("prices --timezone Mars/Olympus", "no time zone"),
        ("reserve --block-hours 5", "do not divide the day"),
        ("reserve --plant plant.toml --block-hours 0.5", "do not fit the plant's baseline"),
        ("reserve --probability 3/2", "from 0 to 1"),
        ("reserve --calls-per-day 3", "outside aggregator"),
        ("reserve --market dk3", "There is no market"),
        ("reserve --reward 1,2", "24 blocks"),
        ("reserve --readiness off --margin-t 3", "not both"),
        ("reserve --reward-file none.csv", "none.csv"),
        ("check none.json", "cannot be read"),
        ("check plant.toml", "not JSON"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_stdout_empty(cli, line, message):
    outcome = cli(f"{line} --json")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_no_schedule_exits_with_3(cli):
    Path("weak.toml").write_text(plant_to_toml(changed(plant_by_hand(), max_kw=100)), encoding="utf-8")
    outcome = cli("schedule --plant weak.toml --json")
    assert (outcome.status, outcome.out) == (3, "")
    assert "No schedule" in outcome.err


def run_python(*arguments, **environment):
    return subprocess.run([sys.executable, *arguments], capture_output=True, env=os.environ | environment)


def test_names_stay_text_on_a_console_that_lacks_their_letters(cli):
    Path("odd.toml").write_text('title = "x"\nname = "[/b] 铸造"\nblock_hours = 1', encoding="utf-8")
    done = run_python("-m", "dsm_core", "markets", "odd.toml", PYTHONIOENCODING="cp1252")
    assert (done.returncode, done.stderr) == (0, b"")
    assert rb"[/b] \u94f8" in done.stdout


def test_json_is_alone_on_stdout_whatever_a_library_prints():
    noisy = (
        "import os, dsm_core.cli as c; run = c.run; c.run = lambda: os.write(1, b'noise') and run(); c.main()"
    )
    done = run_python("-c", noisy, "prices", "--json")
    assert len(json.loads(done.stdout)["start"]) == 24
    assert b"noise" in done.stderr


def test_help_loads_no_heavy_library():
    code = "import sys, dsm_core.cli as c; c.run(['reserve', '--help']); print(*sys.modules, file=sys.stderr)"
    done = run_python("-c", code)
    assert b"--no-daf" in done.stdout
    assert not {b"numpy", b"cvxpy", b"numba"} & set(done.stderr.split())


def test_every_public_name_loads():
    assert all(callable(getattr(dsm_core, name)) for name in dsm_core.__all__)


def test_the_app_stays_on_this_computer(cli):
    assert {"--server.address=127.0.0.1", "--browser.gatherUsageStats=false"} < set(
        streamlit_command(None, True)
    )
    hosts = [
        flag.partition("=")[2] for flag in streamlit_command(None, True, ["dsm.test"]) if "Hosts" in flag
    ]
    assert hosts == ["127.0.0.1", "localhost", "dsm.test"]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli(f"app --port {taken.getsockname()[1]}")
    assert outcome.status == 2
    assert "choose another with --port" in outcome.err
