import pytest

from dsm_core.errors import InputError
from dsm_core.prices import read_imbalance
from tests.prices.helpers import prices_of, read


def time_series(points, curve="A03", resolution="PT60M", sequence="", end="2025-01-15T23:00Z"):
    tag = "classificationSequence_AttributeInstanceComponent.position"
    return (
        "<TimeSeries><in_Domain.mRID>10YDK-1--------W</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><{tag}>{sequence}</{tag}><curveType>{curve}</curveType>"
        f"<Period><timeInterval><start>2025-01-14T23:00Z</start><end>{end}</end></timeInterval>"
        f"<resolution>{resolution}</resolution>"
        + "".join(
            f"<Point><position>{n}</position><price.amount>{p}</price.amount></Point>" for n, p in points
        )
        + "</Period></TimeSeries>"
    )


def document(*series):
    return f'<Publication_MarketDocument xmlns="urn:made-up">{"".join(series)}</Publication_MarketDocument>'


def test_a_missing_position_repeats_the_price_only_under_curve_type_a03():
    points = [(1, 10), (5, 20.125)]
    assert prices_of(document(time_series(points)), zone="DK1") == (10,) * 4 + (20.125,) * 20
    with pytest.raises(InputError, match="no price from 01:00 to 04:00"):
        prices_of(document(time_series(points, curve="A01")))


def test_the_coupled_auction_is_taken_unless_the_user_chooses():
    content = document(
        time_series([(1, 2)], resolution="PT15M", sequence=2), time_series([(1, 1)], sequence=1)
    )
    assert prices_of(content) == (1,) * 24
    assert read(content).reading.all_series == ("Sequence 2", "Sequence 1")
    assert prices_of(content, series="2") == (2,) * 96


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document(time_series([(1, 1)], end="2125-01-01T00:00Z")), "20 years"),
        (document(time_series([(25, 1)])), "outside"),
        (document(time_series([(1, 1)], resolution="P1Y")), "resolution"),
        (
            "<Acknowledgement_MarketDocument><Reason><text>No data</text></Reason>"
            "</Acknowledgement_MarketDocument>",
            "No data",
        ),
    ],
    ids=["too long", "position", "resolution", "acknowledgement"],
)
def test_bad_document(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_an_imbalance_document():
    sides = (
        time_series([(1, price)])
        .replace(
            "</price.amount>", f"</price.amount><imbalance_Price.category>{side}</imbalance_Price.category>"
        )
        .replace("price.amount", "imbalance_Price.amount")
        for side, price in (("A04", 30), ("A05", 200))
    )
    content = document(*sides).replace("Publication", "Balancing").encode()
    prices = read_imbalance(content)
    assert (set(prices.up.price_eur_mwh), set(prices.down.price_eur_mwh)) == ({200}, {30})
    with pytest.raises(InputError, match="No column looks like day-ahead prices"):
        read(content)
