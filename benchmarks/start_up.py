"""From the command to the first chart in a browser, and to the answers of two other commands.

python -m benchmarks.start_up
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil
from playwright.sync_api import Error, Page, sync_playwright

from benchmarks.machine import machine

COMMAND = [sys.executable, "-m", "dsm_core"]
PATIENCE_SECONDS = 300


def first_chart(page: Page) -> tuple[float, float]:
    """Seconds until it is drawn, and the memory of the app's largest process by then, in MB."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    began = time.perf_counter()
    command = [*COMMAND, "app", "--port", str(port), "--no-browser"]
    server = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        while server.poll() is None and time.perf_counter() - began < PATIENCE_SECONDS:
            with suppress(Error):
                page.goto(f"http://127.0.0.1:{port}")
                break
            time.sleep(0.1)
        page.wait_for_selector(".scatterlayer path", state="attached", timeout=1000 * PATIENCE_SECONDS)
        seconds = time.perf_counter() - began
        return seconds, max(each.memory_info().rss for each in (server, *server.children(True))) / 2**20
    finally:
        family = [server, *server.children(recursive=True)] if server.poll() is None else []
        for process in family:
            process.terminate()
        psutil.wait_procs(family, 20)


def main() -> None:
    print(f"{machine()}\n\n| From the command to | Seconds | Largest process, MB |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        os.environ["FOUNDRY_DSM_CACHE"] = os.environ["FOUNDRY_DSM_DATA"] = folder
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for start in ("first start, which compiles", "later start"):
            seconds, mb = first_chart(browser.new_page())
            print(f"| The first chart, {start} | {seconds:.1f} | {mb:.0f} |", flush=True)
        for argument in ("schedule", "--help"):
            began = time.perf_counter()
            subprocess.run([*COMMAND, argument], check=True, capture_output=True)
            print(f"| The answer to `{argument}` | {time.perf_counter() - began:.1f} | |")


if __name__ == "__main__":
    main()
