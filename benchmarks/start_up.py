"""From the command to the first chart in a browser, the year, and two other commands.

python -m benchmarks.start_up [--release CHECKOUT] [--repeats N]
"""

import argparse
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from statistics import median
from typing import NamedTuple

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.machine import machine

COMMAND = [sys.executable, "-m", "dsm_core"]
HERE = Path(__file__).resolve().parents[1]
PATIENCE_SECONDS = 600


class Started(NamedTuple):
    """A browser on a new server, and the seconds that it waited for the heading and for the first chart."""

    page: Page
    server: psutil.Process
    heading_seconds: float
    chart_seconds: float


def environment(checkout: Path, folder: Path, own_cache: bool = True) -> dict[str, str]:
    """Each version has its own kept results and, with `own_cache`, compiles its code afresh."""
    own = str(folder / ("this" if checkout == HERE else "release"))
    cache = {"FOUNDRY_DSM_CACHE": own} if own_cache else {}
    return os.environ | {"PYTHONPATH": str(checkout), "FOUNDRY_DSM_DATA": own} | cache


@contextmanager
def started(browser: Browser, checkout: Path, folder: Path, own_cache: bool = True) -> Iterator[Started]:
    """The app of this checkout in a browser without cookies, once it shows a chart."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    page, began = browser.new_page(viewport={"width": 1440, "height": 900}), time.perf_counter()
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    server = psutil.Popen(
        [*COMMAND, "app", "--port", str(port), "--no-browser"],
        cwd=checkout,
        env=environment(checkout, folder, own_cache),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        while server.poll() is None and time.perf_counter() - began < PATIENCE_SECONDS:
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                break
            time.sleep(0.02)
        page.goto(f"http://127.0.0.1:{port}", wait_until="commit")
        page.wait_for_function("document.querySelector('h1')", polling=20)
        heading_seconds = time.perf_counter() - began
        page.wait_for_function("document.querySelector('.scatterlayer path')", polling=20)
        yield Started(page, server, heading_seconds, time.perf_counter() - began)
    finally:
        page.close()
        family = [server, *server.children(recursive=True)] if server.poll() is None else []
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
        psutil.wait_procs(family, 20)


def main() -> None:
    """Print the table: each figure is the median of its repeats, and the versions take turns."""
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--release", type=Path, help="a checkout of an earlier version, to time beside this")
    options.add_argument("--repeats", type=int, default=3, help="of a later start")
    args = options.parse_args()
    checkouts = [HERE, *([args.release.resolve()] if args.release else [])]
    seconds: dict[str, dict[Path, list[float]]] = defaultdict(lambda: defaultdict(list))
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = Path(name), playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for start in ["first start", *["later start"] * args.repeats]:
            for checkout in checkouts:
                with started(browser, checkout, folder) as app:
                    began = time.perf_counter() - app.chart_seconds
                    seconds[f"The heading, {start}"][checkout].append(app.heading_seconds)
                    seconds[f"The first chart, {start}"][checkout].append(app.chart_seconds)
                    app.page.locator(".st-key-year .sentence").wait_for()
                    seconds[f"The year, {start}"][checkout].append(time.perf_counter() - began)
        for argument in ("schedule", "--help"):
            for checkout in checkouts:
                began, env = time.perf_counter(), environment(checkout, folder)
                subprocess.run([*COMMAND, argument], check=True, capture_output=True, cwd=checkout, env=env)
                seconds[f"The answer to `{argument}`"][checkout].append(time.perf_counter() - began)
    print(f"{machine()}\n\n| To | Seconds | The release's | Ratio |\n|---|---|---|---|")
    for what, by_checkout in seconds.items():
        own, *other = map(median, by_checkout.values())
        beside = f"{other[0]:.1f} | {own / other[0]:.2f}" if other else " | "
        print(f"| {what} | {own:.1f} | {beside} |")


if __name__ == "__main__":
    main()
