import pytest

from tests.app.driver import App


def test_a_bill_is_typed_in_its_own_currency_with_a_meter_file():
    app = App("bill")
    app.set("text_input", "Currency", "sek").type("SEK for one euro", 10)
    app.set("text_input", "Peak charge, SEK/kW", "1200")
    content = "\n".join(f"2016-09-05 {hour:02}:00,{100 + hour}" for hour in range(24)).encode()
    app.upload("site_load file", "<b>load.csv", content)
    assert "power or energy" in app.said("warning")
    assert "include the melt shop" in app.set("selectbox", "Unit", "kW").said("warning")
    assert app.scenario.bill.site_load is None
    app.set("selectbox", "Covers", "The site without the melt shop").settle()
    day = app.scenario.day_result
    assert (day.bill.peak_charges[0].per_kw, day.bill.site_load.name) == (1200, "<b>load.csv")
    assert app.figure("Whole bill") == pytest.approx(10 * day.total_eur, abs=1)
    assert len(app.charts) == 3

    app.open("prices", wait=False).set("text_input", "Flat contract, SEK/MWh", "900")
    assert app.scenario.contracts.flat_eur_mwh == 90
    assert "too few days of prices" in app.open("improvements", wait=False).said("error")
