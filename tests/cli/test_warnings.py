"""What the command line says of doubtful inputs, and how a question about any file is answered."""

import re
import zipfile
from pathlib import Path

import pytest

from dsm_core.cli.reserve_flags import ReserveFlags
from dsm_core.errors import InputError
from dsm_core.studies import sample_scenario
from tests.prices.helpers import DAY, PLAIN, rows

DAY_FLAGS = "--plant plant.toml --date 2025-01-15"


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("prices --tariff 0.28,00:00-05:00=0.16", "price per kWh"),
        ("prices --tariff 30,06:00-22:00=40,17:00-19:00=90", "can never apply"),
        ("prices --fee 0.012", "price per kWh"),
        ("prices --tariff 30 --exchange-rate 4", "--exchange-rate is for a price file"),
        ("prices solar-dip --zone DK2", "--zone is for a price file"),
        (f"reserve {DAY_FLAGS} --tariff 30 --reward 0.01 --calls-per-day 9", "price per kW"),
        (f"sweep {DAY_FLAGS} --tariff 30 --vary power_cap=9 --peak-charge 119 --workers 1", "give 119000"),
    ],
)
def test_a_doubtful_flag_is_warned_of(cli, line, warning):
    assert re.search(f"Warning: .*{warning}", cli(line).err)


def test_the_date_asked_for_settles_the_order_of_dates(cli):
    Path("prices.csv").write_text(PLAIN.replace("2025-01-15", "03/06/2025"), "utf-8")
    assert cli("prices prices.csv --date 2025-06-03 --json").json["date"] == "2025-06-03"


def test_a_report_and_a_workbook_credit_the_prices_and_doubt_the_recipe(cli):
    Path("prices.csv").write_text("Licence: CC BY 4.0 by Example Grid\n" + PLAIN, "utf-8")
    plant = Path("plant.toml")
    plant.write_text(re.sub(r"(energy_kwh = \d+)\d\d\b", r"\1", plant.read_text("utf-8")), "utf-8")
    files = "--prices prices.csv --fee 5 --out {0}.html --out {0}.xlsx"
    assert "kWh/t" in cli(f"report {DAY_FLAGS} {files.format('day')}").err
    cli(f"backtest --plant plant.toml --workers 1 --fresh {files.format('days')}")
    for name in ("day", "days"):
        with zipfile.ZipFile(f"{name}.xlsx") as book:
            cells = b"".join(map(book.read, book.namelist())).decode(errors="replace")
        for text in (cells, Path(f"{name}.html").read_text("utf-8")):
            assert "CC BY 4.0 by Example Grid" in text
            assert "kWh/t, which" in text


@pytest.mark.parametrize("kind", ["reward", "imbalance"])
def test_every_question_about_a_reserve_file_can_be_answered(kind, tmp_path):
    file = tmp_path / "series.csv"
    file.write_text("time,tender,PLN/MWh\n" + rows("2025-01-15 {h}:00,1,40\n2025-01-15 {h}:00,2,80"), "utf-8")

    def settings(*answers):
        flags = ReserveFlags(**{f"{kind}_file": str(file), f"{kind}_option": list(answers)})
        return flags.laid_over(sample_scenario("small").changed(date=DAY)).reserve_settings()

    with pytest.raises(InputError, match=f"--{kind}-option series="):
        settings()
    with pytest.raises(InputError, match=f"--{kind}-option exchange-rate="):
        settings("series=2")
    with pytest.raises(InputError, match=r"The names are .*zone"):
        settings("source=2")
    read = settings("series=2", "exchange-rate=4")
    assert set(read.reward_eur_mw_h if kind == "reward" else read.imbalance.up.price_eur_mwh) == {20}
