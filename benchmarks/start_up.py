"""From the command to the first chart in a browser, a slider's answer, and two other commands.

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

import psutil
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.machine import machine

COMMAND = [sys.executable, "-m", "dsm_core"]
HERE = Path(__file__).resolve().parents[1]
PATIENCE_SECONDS = 600
SLIDER_MOVES = 7


def environment(checkout: Path, folder: Path) -> dict[str, str]:
    """Each version has its own compiled code and its own kept results."""
    own = str(folder / ("this" if checkout == HERE else "release"))
    return os.environ | {"PYTHONPATH": str(checkout), "FOUNDRY_DSM_CACHE": own, "FOUNDRY_DSM_DATA": own}


@contextmanager
def started(browser: Browser, checkout: Path, folder: Path) -> Iterator[tuple[Page, float, float]]:
    """A browser without cookies on a new server, and the seconds until its heading and its first chart."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    page, began = browser.new_page(viewport={"width": 1440, "height": 900}), time.perf_counter()
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    server = psutil.Popen(
        [*COMMAND, "app", "--port", str(port), "--no-browser"],
        cwd=checkout,
        env=environment(checkout, folder),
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
        yield page, heading_seconds, time.perf_counter() - began
    finally:
        page.close()
        family = [server, *server.children(recursive=True)] if server.poll() is None else []
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.terminate()
        psutil.wait_procs(family, 20)


def slider_seconds(page: Page) -> Iterator[float]:
    """From a step of the price spread to the new day's saving, while the year is being worked out."""
    saving = "document.querySelector('.st-key-results .sentence').textContent"
    page.get_by_text("Working out the year").wait_for()
    for _ in range(SLIDER_MOVES):
        time.sleep(4)
        page.get_by_role("slider", name="Price spread").focus()
        before, began = page.evaluate(saving), time.perf_counter()
        page.keyboard.press("ArrowRight")
        page.wait_for_function(f"before => {saving} != before", arg=before, polling=20)
        yield time.perf_counter() - began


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
                with started(browser, checkout, folder) as (_, heading, chart):
                    seconds[f"The heading, {start}"][checkout].append(heading)
                    seconds[f"The first chart, {start}"][checkout].append(chart)
        for kept in (folder / "this" / "studies").iterdir():
            shutil.rmtree(kept)
        with started(browser, HERE, folder) as (page, _, chart):
            seconds["The first chart, later start with no result kept"][HERE].append(chart)
            seconds["From a slider to the new day's answer"][HERE] += slider_seconds(page)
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
