import datetime as dt
import os
import shutil
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

from dsm_core.errors import InputError
from dsm_core.prices import (
    PRICE_SERVICES,
    DayPrices,
    DownloadError,
    Fee,
    PriceSeries,
    apply_changes,
    download_prices,
)
from dsm_core.prices.day import midnight_s
from tests.prices.helpers import COPENHAGEN, DAY
from tests.prices.service import CLOCKS, LICENCE, price_at, price_service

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
        ((410, {}, ""), "update Foundry DSM"),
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


@pytest.mark.parametrize("zone", CLOCKS)
@pytest.mark.parametrize("own_clock", [True, False])
def test_energy_charts_counts_dates_on_the_zones_clock(server, zone, own_clock):
    timezone = CLOCKS[zone] if own_clock else COPENHAGEN
    for _ in range(2):
        series = download_prices("energy-charts", zone, DAY, DAY, timezone=timezone)
        assert (series.dates(timezone), series.reading.warnings, len(server.requests)) == ([DAY], (), 1)
        assert series.price_eur_mwh.tolist() == list(map(price_at, series.start_s))


def test_finlands_tomorrow_is_whole(server):
    server.published_until_s = midnight_s(DAY, COPENHAGEN, 1)
    series = download_prices("energy-charts", "FI", DAY, DAY, timezone=CLOCKS["FI"])
    assert (series.dates(CLOCKS["FI"]), series.reading.warnings) == ([DAY], ())


def test_lisbon_plans_tomorrow_with_a_last_hour_that_is_marked_as_assumed(server):
    def download():
        return download_prices("energy-charts", "PT", DAY, NEXT_DAY, timezone=CLOCKS["PT"])

    server.published_until_s = midnight_s(NEXT_DAY, COPENHAGEN, 1)
    series = PriceSeries.from_json(download().to_json())
    today, tomorrow = (series.day(date, CLOCKS["PT"]) for date in (DAY, NEXT_DAY))
    assert (
        tomorrow.price_eur_mwh[23] == tomorrow.price_eur_mwh[22] == price_at(server.published_until_s - 3600)
    )
    (warning,) = series.reading.warnings
    assert "last hour of 2025-01-16" in warning
    assert set(tomorrow.source_notes) - set(today.source_notes) == {warning}
    server.published_until_s += 86_400
    later = download()
    assert (later.price_eur_mwh[-1], later.reading.warnings) == (price_at(later.start_s[-1]), ())


def test_a_notice_of_withdrawal_is_passed_on_from_the_cache_too(server):
    server.deprecated = True
    for _ in range(2):
        (warning,) = download_prices("energy-charts", "DK1", DAY, DAY).reading.warnings
        assert "update Foundry DSM" in warning
    assert len(server.requests) == 1


def test_the_credit_stays_with_the_prices():
    days = download_prices("energinet", "DK1", DAY, NEXT_DAY).days(DAY, 2, COPENHAGEN)
    changed = apply_changes(days, [Fee(price_eur_mwh=5)])
    (credit,) = DayPrices.from_json(changed.to_json()).source_notes
    assert "CC BY 4.0. Source: Energinet (www.energidataservice.dk)" in credit


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("openssl"), reason="needs OpenSSL's store")
def test_a_companys_certificate_is_named_as_the_cause_until_the_system_trusts_it(tmp_path, monkeypatch):
    certificate, key = tmp_path / "company.pem", tmp_path / "key.pem"
    make = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=Company -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*make.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with price_service(tls) as proxy:
        with pytest.raises(DownloadError, match="certificate shown for Energinet is not trusted"):
            download_prices("energinet", "DK1", DAY, DAY, base_url=proxy.url)
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))  # where OpenSSL looks for the system's
        assert download_prices("energinet", "DK1", DAY, DAY, base_url=proxy.url).dates(COPENHAGEN) == [DAY]


def test_a_redirect_is_followed():
    with price_service() as old, price_service() as new:
        query = "?start=2025-01-15&end=2025-01-15&bzn=DK1"
        old.replies.append((301, {"Location": f"{new.url}/price{query}"}, ""))
        day = dt.date(2025, 1, 15)
        assert download_prices("energy-charts", "DK1", day, day, base_url=old.url).dates(COPENHAGEN) == [day]


@pytest.mark.parametrize("scheme", ["socks5", "socks4"])
def test_a_socks_proxy_that_fails_is_named(scheme, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with socket.create_server(("127.0.0.1", 0)) as proxy:

        def refuse():
            with suppress(OSError), proxy.accept()[0] as caller:
                caller.recv(100)
                caller.sendall(b"\x05\xff")

        threading.Thread(target=refuse, daemon=True).start()
        monkeypatch.setenv("ALL_PROXY", f"{scheme}://127.0.0.1:{proxy.getsockname()[1]}")
        with pytest.raises(DownloadError, match="ALL_PROXY"):
            download_prices("energinet", "DK1", DAY, DAY, base_url="https://prices.invalid")
