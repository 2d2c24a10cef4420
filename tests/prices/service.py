"""A loopback server that answers like Energinet and Energy-Charts, with made-up prices."""

import datetime as dt
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from dsm_core.prices.day import midnight_s

LICENCE = "Made-up licence of the test server"
CLOCKS = {"FI": "Europe/Helsinki", "GR": "Europe/Athens", "PT": "Europe/Lisbon"}
QUARTERS_FROM_S = midnight_s(dt.date(2025, 10, 1), "Europe/Copenhagen")


def price_at(unix_s):
    return unix_s // 900 % 97 - 10.5


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        self.server.requests.append((url.path, query))
        canned = self.server.replies.pop(0) if self.server.replies else self._answer(url.path, query)
        if canned == "hang":
            self.server.closing.wait()
            return
        status, headers, body = canned
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def _answer(self, path, query):
        first, last = (dt.date.fromisoformat(query[key]) for key in ("start", "end"))
        clock = CLOCKS.get(query.get("bzn"), "Europe/Copenhagen")
        begin = midnight_s(first, clock)
        end = min(midnight_s(last, clock, path == "/price"), self.server.published_until_s)
        hours, quarters = (
            range(begin, min(end, QUARTERS_FROM_S), 3600),
            range(max(begin, QUARTERS_FROM_S), end, 900),
        )
        if path == "/price":
            starts = [*hours, *quarters]
            reply = {"license_info": LICENCE, "unix_seconds": starts, "price": list(map(price_at, starts))}
            reply |= {"unit": "EUR / MWh", "deprecated": self.server.deprecated}
            return (200, {}, json.dumps(reply)) if starts else (404, {}, "")
        starts, time, price = {
            "/dataset/Elspotprices": (hours, "HourUTC", "SpotPriceEUR"),
            "/dataset/DayAheadPrices": (quarters, "TimeUTC", "DayAheadPriceEUR"),
        }[path]
        (zone,) = json.loads(query["filter"])["PriceArea"]
        records = [
            {
                time: f"{dt.datetime.fromtimestamp(s, dt.UTC):%Y-%m-%dT%H:%M:%S}",
                "PriceArea": zone,
                price: price_at(s),
            }
            for s in reversed(starts)
        ][: int(query.get("limit", 100)) or None]
        return (
            200,
            {},
            json.dumps({"total": len(starts), "limit": 0, "dataset": path[9:], "records": records}),
        )

    def log_message(self, *_):
        pass


@contextmanager
def price_service(tls=None):
    """Has `url` and `requests`. Put (status, headers, body) or "hang" into `replies` to answer otherwise."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.url = f"http{'s' * bool(tls)}://127.0.0.1:{server.server_port}"
        server.requests, server.replies, server.closing = [], [], threading.Event()
        server.published_until_s, server.deprecated = 2**32, False
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
