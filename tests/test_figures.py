"""Figures with units, and notes with kinds."""

import json
import pickle

import pytest

from dsm_core import notes
from dsm_core.figures import KeyFigure, Money, Unit, roughly

SEK = Money("SEK", 10)


def test_only_amounts_follow_the_currency_whatever_their_label_says():
    assert KeyFigure("Price", 5.5, Unit.EUR_MWH, decimals=2).in_money(SEK).text == "55.00 SEK/MWh"
    assert KeyFigure("Peak of EUROCAST", 3790, Unit.KW).in_money(SEK).text == "3,790 kW"
    assert KeyFigure("Saving", 7, Unit.EUR).in_money(SEK).in_money(SEK).text == "70 SEK"


@pytest.mark.parametrize(
    ("exact", "shown"), [(211_468.3, 211_000), (-9_996, -10_000), (764.4, 764), (0.3, 0)]
)
def test_a_yearly_amount_keeps_three_digits(exact, shown):
    assert roughly(exact) == shown


def test_a_name_ends_in_its_longest_unit():
    names = ("cost_eur_t", "tapped_t", "price_eur_mwh", "energy_mwh", "melts")
    assert list(map(Unit.of, names)) == [Unit.EUR_T, Unit.T, Unit.EUR_MWH, Unit.MWH, Unit.COUNT]


def test_a_note_is_a_sentence_that_keeps_its_kind_in_a_worker_and_in_a_file():
    found = notes.gathered(
        ["Plain.", ""], [notes.doubt("Too high.", "peak"), notes.what_if("Changed."), "Plain."]
    )
    assert json.loads(json.dumps(found)) == ["Changed.", "Too high.", "Plain."]
    stored = json.loads(json.dumps(notes.notes_to_json(found)))
    for again in (pickle.loads(pickle.dumps(found)), notes.notes_from_json(stored)):
        assert notes.of_kind(again, notes.Kind.DOUBT) == notes.on_topic(again, "peak") == ["Too high."]
