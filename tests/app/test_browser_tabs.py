"""Reloads, the Back button and a restart of the server, in a real browser."""

import http.client

from playwright.sync_api import expect, sync_playwright

from tests.app.browser import PATIENCE_MS, Visitor, chromium_path, free_port, served


def handshake_status(port, host):
    """Of the test's own server on loopback, when it is addressed by this name."""
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    headers = {"Host": host, "Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    connection.request("GET", "/_stcore/stream", headers=headers | {"Sec-WebSocket-Key": "A" * 22 + "=="})
    status = connection.getresponse().status
    connection.close()
    return status


def test_an_edit_survives_reloads_back_and_a_restart_in_one_draft(tmp_path):
    port, label = free_port(), "Other load, kW"

    def edit(typed, shown):
        user.type(label, typed)
        expect(user.field(label).first).to_have_value(shown, timeout=PATIENCE_MS)
        user.rests()

    def holds_after_a_reload(shown):
        user.page.reload()
        user.is_on("Bill")
        expect(user.field(label)).to_have_value(shown, timeout=PATIENCE_MS)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(playwright))
        with served(tmp_path, port=port) as url:
            user = Visitor(browser, url)
            user.page.goto(f"{url}/bill")
            edit("610,5", "610.5")
            assert [handshake_status(port, host) for host in ("localhost", "dsm.test")] == [101, 403]
            holds_after_a_reload("610.5")
            edit("620,5", "620.5")
            user.page.go_back()
            user.page.wait_for_url("**?tab=*")
            holds_after_a_reload("620.5")
            edit("630,5", "630.5")
            user.page.wait_for_timeout(2000)  # a draft is written a moment after the edit
        with served(tmp_path, port=port):
            expect(user.field(label)).to_be_enabled(timeout=PATIENCE_MS)
            user.rests()
            edit("640,5", "640.5")
            holds_after_a_reload("640.5")
        browser.close()
    assert len(list((tmp_path / "data" / "drafts").iterdir())) == 1
