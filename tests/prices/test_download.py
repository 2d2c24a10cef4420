import datetime as dt
import socket

import pytest

from dsm_core.errors import InputError
from dsm_core.prices import PRICE_SERVICES, DownloadError, download_prices
from dsm_core.prices.day import midnight_s
from tests.prices.helpers import COPENHAGEN, DAY
from tests.prices.service import LICENCE, price_at, price_service

NEXT_DAY = dt.date(2025, 1, 16)
each_service = pytest.mark.parametrize("service", PRICE_SERVICES)


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("FOUNDRY_DSM_CACHE", str(tmp_path))
    with price_service() as server:
        for service in PRICE_SERVICES.values():
            monkeypatch.setenv(service.url_variable, server.url)
        yield server


@pytest.mark.parametrize(
    ("service", "requests", "licence"), [("energinet", 2, "Source: Energinet"), ("energy-charts", 1, LICENCE)]
)
def test_a_range_across_the_change_to_quarter_hours(server, service, requests, licence):
    series = download_prices(service, "dk1", dt.date(2025, 9, 29), dt.date(2025, 10, 2))
    assert [len(series.day(date, COPENHAGEN).start) for date in series.dates(COPENHAGEN)] == [24, 24, 96, 96]
    assert series.price_eur_mwh.tolist() == list(map(price_at, series.start_s))
    assert (len(server.requests), series.reading.zone, series.reading.warnings) == (requests, "DK1", ())
    assert licence in series.reading.summary()["Licence"]


@each_service
def test_days_are_those_of_the_plants_time_zone(service):
    assert download_prices(service, "DE", DAY, DAY, timezone="Europe/Helsinki").dates("Europe/Helsinki") == [
        DAY
    ]


@each_service
def test_a_whole_reply_is_cached_and_a_damaged_copy_replaced(server, service, tmp_path):
    first = download_prices(service, "DK1", DAY, DAY)
    assert (download_prices(service, "DK1", DAY, DAY), len(server.requests)) == (first, 1)
    next(tmp_path.rglob("*.json")).write_text("{")
    assert (download_prices(service, "DK1", DAY, DAY), len(server.requests)) == (first, 2)
    download_prices(service, "DK1", DAY, DAY, refresh=True)
    download_prices(service, "DK2", DAY, DAY)
    assert len(server.requests) == 4


@each_service
def test_unpublished_days_are_named_and_asked_for_again(server, service):
    server.published_until_s = midnight_s(NEXT_DAY, COPENHAGEN)
    assert "1 of the days" in download_prices(service, "DK1", DAY, NEXT_DAY).reading.warnings[-1]
    with pytest.raises(DownloadError, match="no prices for DK1"):
        download_prices(service, "DK1", NEXT_DAY, NEXT_DAY)
    server.published_until_s += 86_400
    assert download_prices(service, "DK1", DAY, NEXT_DAY).dates(COPENHAGEN) == [DAY, NEXT_DAY]


def test_a_short_pause_is_waited_out_and_a_long_one_told(server):
    server.replies = [(429, {"Retry-After": "0"}, ""), (429, {"Retry-After": "55"}, "")]
    with pytest.raises(DownloadError, match="try again in 55 s") as caught:
        download_prices("energinet", "DK1", DAY, DAY)
    assert (caught.value.retry_after_s, len(server.requests)) == (55, 2)


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((422, {}, ""), "check the zone"),
        ((503, {}, ""), "HTTP 503.*upload"),
        ((200, {}, "<html>Log in to the guest network</html>"), "cannot be read.*upload"),
        ("hang", "did not answer"),
    ],
)
def test_failures_are_told_and_not_cached(server, tmp_path, reply, message):
    server.replies = [reply]
    with pytest.raises(DownloadError, match=message):
        download_prices("energy-charts", "DK1", DAY, DAY, timeout_s=0.2 if reply == "hang" else 30)
    assert not list(tmp_path.rglob("*.json"))


def test_offline_offers_the_upload():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        with pytest.raises(DownloadError, match="upload"):
            download_prices("energinet", "DK1", DAY, DAY, base_url=url, timeout_s=3)


@pytest.mark.parametrize(
    "request_",
    [("energinet", "FR", DAY, DAY), ("energinet", "DK1", NEXT_DAY, DAY), ("oracle", "DK1", DAY, DAY)],
)
def test_a_bad_request_is_not_sent(server, request_):
    with pytest.raises(InputError):
        download_prices(*request_)
    assert not server.requests
