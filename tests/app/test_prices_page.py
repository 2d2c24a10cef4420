import datetime as dt
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from dsm_core.prices import Fee
from tests.app.driver import App, small_scenario


def price_file(day="2025-03-14", heading="time,price", cells=lambda hour: f"{40 + hour}"):
    return "\n".join([heading, *(f"{day} {hour:02}:00,{cells(hour)}" for hour in range(24))]).encode()


def test_an_upload_is_scheduled_and_its_reading_shown():
    app = App("prices").upload("prices file", "mine.csv", price_file()).settle()
    assert app.scenario.day_result.prices.price_eur_mwh == tuple(range(40, 64))
    assert app.widget("date_input", "Day").value == dt.date(2025, 3, 14)
    assert "EUR/MWh" in app.html
    assert "Synthetic prices" not in app.html
    app.set("text_input", "Unit", "ct/kWh")
    assert app.scenario.day_prices().price_eur_mwh[0] == pytest.approx(400)


def test_the_real_prices_of_2016_keep_the_day(shared):
    content = (shared / "data" / "dk1_day_ahead_2016.csv").read_bytes()
    day = App("prices").upload("prices file", "dk1.csv", content).settle().scenario.day_result
    assert day.grid.date == dt.date(2016, 9, 5)
    assert day.prices.mean_eur_mwh == pytest.approx(36.78, abs=0.005)


def test_a_file_with_two_zones_asks_which():
    content = price_file(heading="time,DK1,DK2", cells=lambda hour: f"{hour},{100 + hour}")
    app = App("prices").upload("prices file", "zones.csv", content)
    assert "not in use yet" in app.said("warning")
    assert app.scenario.prices.reading.synthetic
    question = next(box for box in app.test.selectbox if str(box.key).startswith("prices question"))
    question.set_value("DK2")
    assert app.run().scenario.day_prices().price_eur_mwh[0] == 100


def test_an_unreadable_file_changes_nothing():
    app = App("prices")
    before = app.scenario
    assert "is not in use" in app.upload("prices file", "letter.txt", b"Dear customer").said("error")
    assert app.scenario == before


def test_pasted_cells_are_used():
    app = App("prices")
    app.test.text_area("pasted").set_value(price_file().decode().replace(",", "\t"))
    assert app.press("Use these prices").scenario.day_prices().price_eur_mwh[-1] == 63


def test_what_ifs_change_the_prices_and_are_undone_but_fees_stay():
    app = App("prices", small_scenario(changes=(Fee(price_eur_mwh=1),)))
    mean = app.scenario.base_prices().mean_eur_mwh
    app.set("slider", "Price level, % of today's", 200).set("slider", "Price spread, % of today's", 0).set(
        "toggle", "A price spike", True
    )
    prices = app.type("Fee, EUR/MWh", 5).scenario.day_prices().price_eur_mwh
    assert (prices[0], prices[18]) == pytest.approx((2 * mean + 5, 505))
    assert "no time at all" in app.set("selectbox", "To", "18:00").said("error")
    assert app.press("Take all back").scenario.day_prices().mean_eur_mwh == pytest.approx(mean + 5)


def test_a_flat_tariff_leaves_next_to_nothing_to_save():
    app = App("prices").set("selectbox", "Plan on", "flat").set("text_input", "Flat contract, EUR/MWh", "80")
    day = app.settle().scenario.day_result
    assert day.costs.efr_eur_mwh == pytest.approx(80)
    assert day.saving_eur < 0.01 * day.cost_eur
    assert app.press("Sample with a solar dip").scenario.tariff is None


class Energinet(BaseHTTPRequestHandler):
    status = 200

    def do_GET(self):
        hours = (dt.datetime(2016, 9, 4, 22) + dt.timedelta(hours=n) for n in range(14 * 24))
        records = [
            {"HourUTC": h.isoformat(), "PriceArea": "DK1", "SpotPriceEUR": 20.0 + h.hour} for h in hours
        ]
        self.send_response(self.status)
        self.end_headers()
        self.wfile.write(json.dumps({"dataset": "Elspotprices", "records": records}).encode())

    def log_message(self, *args):
        pass


def test_one_button_downloads_the_papers_weeks_and_a_failure_is_explained(monkeypatch, tmp_path):
    app = App("prices")
    with HTTPServer(("127.0.0.1", 0), Energinet) as server, monkeypatch.context() as patch:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        patch.setenv("FOUNDRY_DSM_ENERGINET_URL", f"http://127.0.0.1:{server.server_port}")
        patch.setattr("dsm_core.prices.download.cache_dir", lambda: tmp_path)
        patch.setattr(Energinet, "status", 400)
        assert "Energinet" in app.press("Download the paper's two weeks").said("error")
        patch.setattr(Energinet, "status", 200)
        app.press("Download the paper's two weeks")
        server.shutdown()
    assert len(app.scenario.prices.dates("Europe/Copenhagen")) == 14
    assert "CC BY 4.0" in app.html
