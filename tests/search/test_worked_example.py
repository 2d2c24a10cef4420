"""The figures in docs/search.md are the search's."""

import re
from pathlib import Path

import numpy as np
import pytest

from dsm_core.engine.search import path
from tests.plants import changed
from tests.search.pieces import priced_paths, problem_of
from tests.search.test_against_milp import searched
from tests.week_cases import cooling
from tests.weeks import window

PAGE = (Path(__file__).parents[2] / "docs" / "search.md").read_text("utf-8")


def cells(heading):
    return re.search(rf"^\| {heading}.*?\|(.*)\|$", PAGE, re.M)[1].replace("none", "0").split("|")


ENDS, PRICES, LABELS, BEFORE = (
    np.array(cells(heading), int)
    for heading in ("Melt ends at", "Price of its hour", "Label, EUR", "Melt before")
)
PLANT = changed(cooling(60, tonnes=8), shifts=[window(0, 9)])
PRICE_EUR_MWH = np.full(24, 100.0)
PRICE_EUR_MWH[ENDS - 2] = PRICES


def test_the_table_holds_the_labels_and_where_they_came_from(request):
    _, work = priced_paths(problem_of(PLANT), PRICE_EUR_MWH, tonne_eur=12.5)
    assert work.labels.eur[0, ENDS] == pytest.approx(LABELS)
    request.getfixturevalue("plain_python")
    for end, before in zip(ENDS, BEFORE, strict=True):
        visits = path.trace_back(work, 0, end)
        assert work.labels.starts[visits - 4] == before  # where its empty row begins


def test_the_bounds_and_the_cost_are_as_stated():
    tight_eur, loose_eur = (priced_paths(problem_of(PLANT), PRICE_EUR_MWH, eur)[0] for eur in (12.5, 5))
    stated = [float(eur) for eur in re.findall(r"\*\*(\d+) EUR\*\*", PAGE)]
    assert stated == pytest.approx([tight_eur, searched(PLANT, PRICE_EUR_MWH)[1], loose_eur])
