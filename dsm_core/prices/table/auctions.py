"""Tell the coupled day-ahead auction from those that are published beside it."""

import re
from collections.abc import Iterable

from dsm_core.tables import words as w
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.reading import DIRECTIONS, ChoiceError

_SEQUENCE = re.compile(r"(without )?(sequen[cz]e? ?)*[123]?", re.I)
_LATER_SEQUENCE = re.compile(r"sequen[cz]e? ?(?!1\b)\d", re.I)
_INTRADAY = w.vocabulary("intraday intradiario ida")


def names_auctions(heading: str, labels: Iterable[str]) -> bool:
    """Whether a column's labels part one auction from another, even where they share no time."""
    labels = set(labels)
    if "sequen" in f"{heading} {labels}".lower() and all(map(_SEQUENCE.fullmatch, labels)):
        return bool(labels - {"", "1"})
    return any(w.says(label, _INTRADAY) for label in labels)


def is_other_exchange(name: str) -> bool:
    """Whether a heading or label names an auction other than the coupled one."""
    return bool(_LATER_SEQUENCE.search(name))


def reward_direction(labels: list[str], column: str, job: Job) -> str:
    """Whether the rewards with these `labels` are for up or down alone; "" if not, or if the user chose them.

    Raises `ChoiceError` if they are for another direction than the one wanted.
    """
    named = {w.direction_in(label) for label in labels} - {""}
    if job.wanted is not Wanted.REWARD or named not in ({"up"}, {"down"}):
        return ""
    direction, is_chosen = named.pop(), job.options.column or job.options.series
    if direction != job.direction:
        doubt = (
            f"The file calls these rewards {DIRECTIONS[direction]}, but the market is for "
            f"{DIRECTIONS[job.direction]} reserve."
        )
        if not is_chosen:
            raise ChoiceError(f"{doubt} To use them anyway, choose their column.", "column", [column])
        job.warn(doubt)
    return "" if is_chosen else direction


def warn_of_other_auction(labels: list[str], title: Iterable[str], job: Job) -> None:
    """`labels` are those of the prices that were taken."""
    if job.wanted is not Wanted.DAY_AHEAD:
        return
    about = [*labels, *(text for text in title if "ahead" not in w.words(text))]
    if any(w.says(text, _INTRADAY) for text in about):
        job.warn("The file calls these intraday prices. They are not those of the day-ahead auction.")
    elif others := [label for label in labels if w.says(label, w.OTHER_MARKET)]:
        job.warn(f"The file calls these prices {w.quoted(others[:1])}, so they may not be day-ahead prices.")
    elif any(map(is_other_exchange, labels)):
        job.warn(
            "These prices are not sequence 1, the coupled day-ahead auction, but another exchange's. "
            "Check that your contract follows them."
        )
