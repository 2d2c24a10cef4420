"""Commands read the input files of 0ddd5b0, and print the JSON keys that the manual of 8e556f6 shows."""

import shutil
from pathlib import Path

import pytest

from tests.release.meaning import command

DAY = "--plant plant.toml --prices prices.csv --date 2024-10-15"
OFFER = "--market market.toml --reward 20 --readiness off"
SCHEDULE = """start step_minutes price_eur_mwh cost_eur energy_mwh efr_eur_mwh bound_eur solve_seconds
    furnaces.F1.stages[].name furnaces.F1.stages[].start furnaces.F1.stages[].end furnaces.F1.power_kw
    mct.cost_eur mct.furnaces format"""
KEYS = {
    f"schedule {DAY} --fee tariff.toml": SCHEDULE,
    f"reserve {DAY} {OFFER} --plans": """schedule solve_seconds revenue_eur net_gain_eur lines.A.baseline_kw
        lines.A.capacity_kw lines.A.plans[].interval lines.A.plans[].shifted_kwh lines.A.plans[].furnaces
        lines.A.plans[].direction bids[].start bids[].end bids[].mw bids[].min_price_eur_mw_h""",
    "check reserve.json --plant plant.toml": "ok cost_eur checked notes faults",
    "backtest --plant plant.toml --prices prices.csv --workers 1": """days[].date days[].day_off skipped
        days[].mean_price_eur_mwh days[].cost_eur days[].mct_cost_eur days[].efr_eur_mwh totals contracts""",
    f"sweep {DAY} {OFFER} --vary buffer=10,12 --workers 1": """points[].buffer points[].cost_eur bids
        points[].gap_eur points[].saving_eur points[].net_cost_eur points[].problem""",
    "report --scenario scenario.json --out report.csv": "files",
}


def key_paths(data, above=""):
    """Such as "furnaces.F1.stages[].name"."""
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, f"{above}[]")}
    if isinstance(data, dict):
        paths = {f"{above}.{key}".lstrip("."): value for key, value in data.items()}
        return set(paths).union(*(key_paths(value, path) for path, value in paths.items()))
    return set()


@pytest.mark.parametrize("line", KEYS, ids=lambda line: line.split()[0])
def test_a_command_reads_the_old_files_and_keeps_its_keys(line, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("0ddd5b0"), tmp_path / "files"))
    monkeypatch.setenv("FOUNDRY_DSM_DATA", str(tmp_path / "data"))
    answer = command(*line.split())
    assert not set(KEYS[line].split()) - key_paths(answer)
    if line.startswith("schedule"):
        assert answer["cost_eur"] == pytest.approx(command("check", "schedule.json")["cost_eur"])
