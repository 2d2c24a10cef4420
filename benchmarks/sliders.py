"""From a slider on the Overview to the new year in a browser, in CPU time of the server and its workers.

python -m benchmarks.sliders [--release CHECKOUT] [--prices FILE] [--reward] [--moves N]
"""

import argparse
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.machine import machine
from benchmarks.start_up import HERE, started

# The year's figures, unless they are missing or out of date.
YEAR = """(() => {
  const year = document.querySelector('.st-key-year');
  return year && getComputedStyle(year).opacity == 1 && year.querySelector('.sentence')?.textContent;
})()"""


def cpu_seconds(server: psutil.Process) -> float:
    """Of the server and of every process that it has started, whether or not that still runs."""
    seconds = 0.0
    for process in (server, *server.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def settle(page: Page) -> None:
    """Wait until the year is shown and nothing is being worked out."""
    for _ in range(2):  # one job may start when another has ended
        page.wait_for_timeout(2000)
        page.wait_for_function(f"{YEAR} && !document.querySelector('[role=progressbar]')", polling=200)


def moves(page: Page, server: psutil.Process, slider: str, count: int) -> Iterator[tuple[float, float]]:
    """For each move of a slider, the CPU seconds and the seconds on the clock until the new year is shown."""
    for _ in range(count):
        settle(page)
        page.get_by_role("slider", name=slider).focus()
        before, began, cpu = page.evaluate(YEAR), time.perf_counter(), cpu_seconds(server)
        page.keyboard.press("PageUp")
        page.wait_for_function(f"before => ({YEAR} || before) != before", arg=before, polling=20)
        yield cpu_seconds(server) - cpu, time.perf_counter() - began


def open_page(page: Page, title: str) -> None:
    """Follow a link of the menu."""
    page.locator(".st-key-menu").get_by_role("link", name=title).click()
    page.get_by_role("heading", name=title, exact=True, level=1).wait_for()


def main() -> None:
    """Print the table: each figure is the median of the moves, on the opening example."""
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("--release", type=Path, help="a checkout of an earlier version, to time beside this")
    options.add_argument("--prices", type=Path, help="a year of prices in place of the synthetic one")
    options.add_argument("--reward", action="store_true", help="also sell reserve, which takes minutes")
    options.add_argument("--moves", type=int, default=3, help="of each slider")
    args = options.parse_args()
    sliders = ["Price spread", "Peak charge", *(["Reward"] if args.reward else [])]
    measured: dict[str, list[tuple[float, float]]] = {slider: [] for slider in sliders}
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for checkout in filter(None, (HERE, args.release and args.release.resolve())):
            with started(browser, checkout, Path(folder), own_cache=False) as app:
                if args.prices:
                    open_page(app.page, "Prices")
                    app.page.locator("input[type=file]").first.set_input_files(args.prices)
                    app.page.locator(".tags").get_by_text(args.prices.name).wait_for()
                    open_page(app.page, "Overview")
                for slider in sliders:
                    if slider == "Reward":
                        app.page.get_by_text("Sell reserve too").click()
                    cpus, clocks = zip(*moves(app.page, app.server, slider, args.moves), strict=True)
                    measured[slider].append((median(cpus), median(clocks)))
    print(f"{machine()}\n\n| Slider | Seconds | CPU seconds | The release's | Ratio |\n|---|---|---|---|---|")
    for slider, ((cpu, clock), *release) in measured.items():
        beside = f"{release[0][0]:.1f} | {cpu / release[0][0]:.3f}" if release else " | "
        print(f"| {slider} | {clock:.1f} | {cpu:.1f} | {beside} |")


if __name__ == "__main__":
    main()
