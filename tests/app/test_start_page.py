from tests.app.driver import App
from tests.study_cases import tiny_scenario

ANSWERS = {
    "Melting furnaces": 1,
    "Each melts, t": 6,
    "Pouring furnace holds, t": 18,
    "Power of a supply, kW": 4,
    "Tonnes a day": 12,
}


def test_a_slip_is_pointed_out_without_red_and_a_refused_price_file_is_not_replaced():
    app = App("start", tiny_scenario())
    assert "Still needed" in app.press("Work out my year").said("warning")
    for label, value in ANSWERS.items():
        app.type(label, value)
    assert "The power of a supply is 4 kW" in app.said("info")
    assert not app.test.error
    app.upload("start prices file", "notes.csv", b"no prices here")
    assert "price file is not in use" in app.press("Work out my year").said("warning")
    assert app.scenario.name == "Tiny"


def test_an_emptied_answer_stays_empty():
    app = App("start", tiny_scenario(), wait=False)
    for label in ("Energy, kWh/t", "Peak on the last bill, kW", "Rest of the site, kW"):
        assert app.type(label, 700).type(label, "").run().widget("text_input", label).value == ""
    assert (app.space.guided.answers.kwh_per_t, app.space.guided.bill.today_peak_kw) == (None, None)


def test_the_calendar_is_asked_for_and_follows_the_time_zone():
    app = App("start", tiny_scenario(), wait=False).set("selectbox", "Time zone", "Europe/Berlin")
    assert app.space.guided.answers.closed_weeks
    answers = (
        app.set("selectbox", "Region", "DE-BY").set("multiselect", "Weeks closed", [33]).space.guided.answers
    )
    assert (answers.holiday_country, answers.closed_weeks) == ("DE-BY", (33,))


def test_another_currency_needs_its_rate_before_the_year_is_worked_out():
    app = App("start", tiny_scenario(), wait=False).type("Currency", "SEK").press("Work out my year")
    assert "Say how many SEK make one euro" in app.said("warning")
