import pytest

from dsm_core.bill import Bill
from dsm_core.bill.supply import WAYS_TO_BUY, way_to_buy
from tests.app.driver import App
from tests.app.test_no_work_is_lost import edit_table
from tests.bill.cases import profile
from tests.study_cases import tiny_scenario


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


HOW = "How do you buy your electricity?"


def test_every_term_of_a_contract_can_be_typed():
    app = App("bill", tiny_scenario(), wait=False)
    for way in reversed(WAYS_TO_BUY):
        assert way_to_buy(app.set("selectbox", HOW, way).scenario.bill) == way
    app.set("selectbox", HOW, "share").type("Fixed price, EUR/MWh", 95).type("At the day-ahead price, %", 30)
    app.type("Peak charge, EUR/kW", 11).type("Contracted power, kW", 790).type(
        "Fixed amount, EUR a month", 400
    )
    edit_table(app, "bill peak_charges", edited_rows={0: {"ratchet_percent": "95"}})
    assert "a ratchet belongs to a monthly charge" in app.said("error")
    edit_table(
        app,
        "bill peak_charges",
        edited_rows={0: {"ratchet_percent": "95", "period": "month", "highest": "3"}},
    )
    edit_table(app, "bill bands", added_rows=[{"from_hours": "0", "per_kw": "20", "per_mwh": "45"}])
    charge = {"per_kw": 11, "period": "month", "least_kw": 790, "highest": 3}
    assert app.scenario.bill == Bill(
        spot_share=0.3,
        price_per_mwh=95,
        fixed_per_month=400,
        peak_charges=[charge | {"ratchet": {"share": 0.95, "months": 11}}],
        bands=[{"from_hours": 0, "per_kw": 20, "per_mwh": 45}],
    )


def test_the_guided_start_asks_how_the_electricity_is_bought():
    app = App("start", wait=False).set("selectbox", HOW, "fixed").type("Fixed price, EUR/MWh", 95)
    assert app.space.guided.bill.price_per_mwh == 95
    assert "earns nothing at a fixed price" in app.said("caption")


def test_a_typed_invoice_shows_its_difference_in_the_bills_currency():
    meter = profile("2025-04-01", [1000] * 720)
    bill = Bill(currency="SEK", per_eur=10, price_per_mwh=900, site_load=meter, includes_melt_shop=True)
    app = App("bill", tiny_scenario(bill=bill), wait=False)
    assert "comes to 648,000 SEK" in app.html
    edit_table(app, "invoices", edited_rows={0: {"invoice": "720000"}})
    assert "invoiced 72,000 SEK more, or 100.00 SEK/MWh" in app.html
