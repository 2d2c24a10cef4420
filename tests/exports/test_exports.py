import csv
import io
import zipfile
from dataclasses import replace

import pandas as pd
import pytest

from dsm_core import charts, exports
from dsm_core.day_ahead import schedule_day
from dsm_core.errors import InputError
from dsm_core.exports.headings import heading
from dsm_core.plant import sample_plant
from dsm_core.prices import DayPrices, FlatTariff, read_prices
from dsm_core.studies import Contracts
from tests.plants import furnace, heat, line, make_plant, tap, wait
from tests.reserve.by_hand import result_by_hand
from tests.study_cases import MONDAY, ZONE, prices_of, tiny_scenario


def sheets(content):
    return pd.read_excel(io.BytesIO(content), sheet_name=None, engine="calamine")


@pytest.mark.parametrize(
    ("date", "spike", "clock"),
    [
        ("2025-06-10", "2025-06-10T14:45:00+02:00", "14:45"),
        ("2025-10-26", "2025-10-26T02:30:00+01:00", "02:30 (2nd)"),
        ("2025-03-30", "2025-03-30T03:15:00+02:00", "03:15"),
    ],
)
def test_a_quarter_at_3000_is_avoided_and_is_at_the_same_time_everywhere(date, spike, clock):
    midnight, spike_time = pd.Timestamp(date, tz=ZONE), pd.Timestamp(spike)
    times = pd.date_range(midnight, midnight + pd.DateOffset(days=1), freq="15min", inclusive="left")

    def solved(spike_eur_mwh):
        # The hours around it are the day's cheapest, so that the plant wants to melt just then.
        near = [5 if abs(time - spike_time) <= pd.Timedelta("90min") else 80 for time in times]
        near[times.get_loc(spike_time)] = spike_eur_mwh
        rows = [f"{time.isoformat()},{price}" for time, price in zip(times, near, strict=True)]
        series = read_prices("\n".join(["time,price EUR/MWh", *rows]).encode())
        return schedule_day(sample_plant("small"), series.day(midnight.date(), ZONE))

    day, steps = solved(3000), slice(3 * times.get_loc(spike_time), 3 * times.get_loc(spike_time) + 3)
    assert sum(plan.power_kw[steps].sum() for plan in solved(1).schedule.furnaces.values()) > 1000
    assert sum(plan.power_kw[steps].sum() for plan in day.schedule.furnaces.values()) == pytest.approx(
        0, abs=1e-3
    )
    assert day.prices.start[day.prices.price_eur_mwh.index(3000)].isoformat() == spike
    assert day.grid.time(day.to_json()["price_eur_mwh"].index(3000)).isoformat() == spike
    for figure in (
        charts.overview_chart(day),
        charts.schedule_chart(day),
        charts.day_prices_chart(day.prices),
    ):
        assert figure.data[0].x[figure.data[0].y.index(3000)] == clock
    from_csv = pd.read_csv(io.BytesIO(exports.to_csv(exports.energy_to_buy(day))))
    assert from_csv.query("price_eur_mwh == 3000")[["start", "from", "baseline_kw"]].values.tolist() == [
        [spike, clock, 0]
    ]
    sheet = sheets(exports.workbook(day))["Energy to buy"]
    assert sheet.loc[sheet["Price, EUR/MWh"] == 3000, ["Start", "From"]].values.tolist() == [[spike, clock]]


def test_the_tables_add_up_to_the_result():
    day = schedule_day(tiny_scenario().plant, prices_of(13))
    plan, bought = exports.melt_plan(day), exports.energy_to_buy(day)
    assert (plan["energy_kwh"].sum(), plan["tapped_t"].sum()) == pytest.approx((6000, 12))
    assert (bought["cost_eur"].sum(), bought["energy_mwh"].sum()) == pytest.approx((day.cost_eur, 6))
    assert bought["start"].is_unique
    assert len(bought) == 25


def test_with_reserve_the_tables_hold_the_schedule_that_the_bids_rest_on():
    reserve = result_by_hand()
    tables = exports.day_tables(reserve.cheapest, reserve)
    melting = tables["Melt plan"].query("furnace == 'F1' and stage == 'melting'")
    assert melting["from"].tolist() == ["08:00"]  # the cheapest one starts at 07:00
    assert tables["Bids"]["bid_mw"].tolist() == [0, 0, 1, 0, 0, 0]
    assert tables["Bids"]["revenue_eur"].sum() == 40
    assert tables["Capacity"]["capacity_kw"].sum() == 5000
    assert tables["Contingency plans"].groupby(["line", "call_from"]).ngroups == 5
    one = exports.contingency_plans(reserve, "A", 9)
    assert one[["stage", "from", "to", "differs"]].values.tolist() == [
        ["melting", "08:00", "14:00", True],
        ["tapping", "14:00", "15:00", True],
    ]


def test_a_reserve_result_for_other_prices_is_refused():
    reserve = result_by_hand()
    other = replace(reserve.cheapest, prices=reserve.day.prices.with_prices([1] * 24))
    with pytest.raises(InputError, match="other prices"):
        exports.workbook(other, reserve)


def test_the_summary_counts_readiness_once_and_gives_no_year():
    reserve = result_by_hand()
    contracts = Contracts(flat_eur_mwh=55, time_of_use=FlatTariff(price_eur_mwh=44))
    figures = exports.summarise(reserve.cheapest, reserve, contracts).figures
    assert figures["saving"].value == pytest.approx(10)  # one MWh moves from 30 to 20 EUR
    assert figures["reserve"].value == pytest.approx(40 - reserve.call_cost_eur - 10)
    assert "yearly" not in figures
    assert (figures["flat"].text, figures["time_of_use"].text) == ("55.00 EUR/MWh", "44.00 EUR/MWh")
    assert "steadier one, shown here, which costs 10 EUR more" in " ".join(
        exports.summarise(reserve.day, reserve).caveats
    )
    assert figures["gap"].text == "–"


@pytest.mark.parametrize("price", [0, -20])
def test_a_day_without_a_saving_says_so_and_gives_no_percentage(price):
    summary = exports.summarise(schedule_day(make_plant(), DayPrices.of(MONDAY, ZONE, [price] * 24)))
    assert "no schedule was found that costs less" in summary.sentence
    assert "%" not in summary.figures["saving"].note


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "-2+3", "a;=1+1", "https://example.org", "Øfen <b>"])
def test_names_stay_text_in_spreadsheets(name):
    plant = make_plant([wait(name), heat(), tap()], [furnace(name, line=name)], [line(name)])
    day = schedule_day(plant, prices_of(0))
    content = exports.workbook(day, name=name)
    assert sheets(content)["Melt plan"].loc[0, ["Line", "Furnace"]].tolist() == [name, name]
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        xml = b"".join(book.read(part) for part in book.namelist())
    assert b"<f>" not in xml
    assert b"<hyperlink" not in xml
    text = exports.to_csv(exports.melt_plan(day)).decode("utf-8-sig")
    for separator in ",;":
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "@", "+", "-"))]


def test_csv_with_decimal_commas_keeps_negative_numbers_as_numbers():
    table = pd.DataFrame({"from": ["00:00"], "price_eur_mwh": [-1.5]})
    assert exports.to_csv(table, True).decode("utf-8-sig") == "from;price_eur_mwh\r\n00:00;-1,5\r\n"


@pytest.mark.parametrize(
    ("name", "safe"), [("../x", "x"), ("C:\\a b", "C-a-b"), ("NUL", "NUL-file"), ("//", "foundry-dsm")]
)
def test_file_names_are_safe(name, safe):
    assert exports.file_name(name, "csv") == f"{safe}.csv"


def test_headings_put_plain_words_first_and_leave_names_alone():
    assert heading("mct_cost_eur") == "Today's cost, EUR"
    assert heading("mct_cost_SEK", with_terms=True) == "Today's cost (MCT), SEK"
    assert heading("power_kw mct", with_terms=True) == "Power mct, kW"
