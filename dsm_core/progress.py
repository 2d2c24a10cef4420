"""Running independent pieces side by side. The search and HiGHS release the GIL, so threads do."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeVar

import joblib

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]  # what is being done, and the share of the whole that is done


def no_progress(doing: str, share: float) -> None:
    """For callers that do not watch."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Report one part of a longer job."""
    return lambda doing, share: progress(doing, first + (last - first) * share)


def side_by_side(
    work: Callable[[Item], Result],
    items: Iterable[Item],
    threads: int | None = None,
    doing: str = "",
    progress: Progress = no_progress,
) -> list[Result]:
    """Results in the items' order, whatever the number of threads. Progress runs in the caller's thread."""
    pool = ThreadPoolExecutor(threads or joblib.cpu_count())
    try:
        futures = [pool.submit(work, item) for item in items]
        progress(doing, 0.0)
        for done, future in enumerate(as_completed(futures), 1):
            future.result()
            progress(doing, done / len(futures))
        return [future.result() for future in futures]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
