import csv
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from dsm_core.prices import PRICE_SERVICES


def write_day(heading="time,price", row="{0}", date="2024-09-05"):
    rows = [f"{date} {hour:02}:00,{row.format(hour)}" for hour in range(24)]
    Path("prices.csv").write_text("\n".join([heading, *rows]), encoding="utf-8")


def test_a_files_only_day_needs_no_date(cli):
    write_day()
    day = cli("prices prices.csv --json").json
    assert (day["start"][0], day["price_eur_mwh"]) == ("2024-09-05T00:00:00+02:00", list(range(24)))
    assert "24 prices from 0.00 to 23.00, mean 11.50" in cli("prices prices.csv").out
    assert (
        cli("prices prices.csv --timezone Europe/Helsinki --json")
        .json["start"][0]
        .endswith("T00:00:00+03:00")
    )


def test_the_choice_of_sample_and_day_is_stated(cli):
    assert "2016-09-05" in cli("prices").err
    outcome = cli("prices --date 2026-06-09 --json")
    assert len(outcome.json["start"]) == 96
    assert "synthetic sample solar-dip" in outcome.err


def test_an_ambiguous_file_names_the_flag_that_settles_it(cli):
    write_day("time,DK1,DK2", "{0},1{0}")
    asked = cli("prices prices.csv")
    assert asked.status == 2
    assert "Give --zone with one of: DK1, DK2" in asked.err
    assert cli("prices prices.csv --zone DK2 --unit ct/kWh --json").json["price_eur_mwh"][1] == 110


def test_tariffs_and_fees(cli):
    def prices(flags):
        return cli(f"prices --date 2016-09-05 --json {flags}").json["price_eur_mwh"]

    assert prices("--tariff paper-time-of-use")[5:9] == [27.04, 33.15, 33.15, 39.39]
    assert prices("--tariff 30,02:00-03:00=40 --fee 1,00:00-01:00=5")[:4] == [35, 31, 41, 31]
    Path("fee.toml").write_text('rates = [{ price_eur_mwh = 7, days = "working" }]', encoding="utf-8")
    assert prices("--tariff 30 --fee fee.toml") == [37] * 24
    assert len(cli("prices solar-dip --hourly-mean --json").json["start"]) == 24
    Path("tariff.toml").write_text("format = 1\nprice_eur_mwh = 12", encoding="utf-8")
    assert prices("--tariff tariff.toml") == [12] * 24
    Path("tariff.toml").write_text("format = 2\nprice_eur_mwh = 12", encoding="utf-8")
    refused = cli("prices --tariff tariff.toml")
    assert refused.status == 2
    assert "has format 2, and this version reads formats up to 1" in refused.err


def test_download_from_a_local_stand_in(cli, monkeypatch, tmp_path):
    midnight = 1725487200
    reply = {"unix_seconds": [midnight + 3600 * hour for hour in range(24)], "price": [42.5] * 24}

    class Service(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps(reply | {"unit": "EUR / MWh", "license_info": "Made up"}).encode())

    with HTTPServer(("127.0.0.1", 0), Service) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setenv(
            PRICE_SERVICES["energy-charts"].url_variable, f"http://127.0.0.1:{server.server_port}"
        )
        monkeypatch.setenv("FOUNDRY_DSM_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        outcome = cli("prices --download energy-charts --zone DK1 --date 2024-09-05 --json")
    assert outcome.json["price_eur_mwh"] == [42.5] * 24
    assert "Made up" in outcome.err


def test_real_downloads(cli, shared, monkeypatch):
    monkeypatch.chdir(shared / "data" / "formats")
    with Path("expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(("entsoe_A44", "omie"))]
    assert rows
    for row in rows:
        zone = f"--zone {row['zone']}" if row["zone"] else ""
        prices = cli(f"prices {row['file']} --date {row['date']} {zone} --json").json["price_eur_mwh"]
        assert (len(prices), prices[0]) == (int(row["count"]), pytest.approx(float(row["first"])))
