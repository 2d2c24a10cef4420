import pickle
from typing import ClassVar

import pytest
from pydantic import Field

from dsm_core.documents import Format
from dsm_core.errors import InputError
from dsm_core.validation import InvalidError, NonNegative, Part, Validated


class Ladle(Part):
    name: str = ""
    size_t: NonNegative


class Shop(Validated):
    subject: ClassVar[str] = "shop"
    crew: int = 1
    ladles: tuple[Ladle, ...] = Field(default=(), max_length=2)


SHOP = Format("shop file", 3, {1: lambda keys: {"ladles": [{"size_t": keys["ladle_kg"] / 1000}]}})


def test_an_old_file_is_upgraded_and_written_in_the_newest_format():
    shop = SHOP.read(Shop, {"format": 1, "ladle_kg": 1500})
    assert SHOP.write(shop, exclude_defaults=True) == {"format": 3, "ladles": [{"size_t": 1.5}]}
    assert SHOP.read(Shop, SHOP.write(shop) | {"format": 2}) == shop


@pytest.mark.parametrize(
    ("data", "said"),
    [
        ([], "must be a table"),
        ({}, "add format = 3"),
        ({"format": 4, "new": 1}, "has format 4, .* update Foundry DSM"),
        ({"format": "3"}, "write format = 3"),
        ({"format": 1}, "damaged at 'ladle_kg'"),
        ({"format": 3, "ladles": [{"size_t": 1}] * 3}, "^Shop file: ladles has 3 entries; the limit is 2.$"),
        ({"format": 3, "ladles": [{"size_t": 1, "crew": 2}]}, "ladle no. 1: crew belongs at the top"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(data, said):
    with pytest.raises(InputError, match=said):
        SHOP.read(Shop, data)


def test_every_mistake_is_named_by_its_row_and_key():
    with pytest.raises(InvalidError) as caught:
        Shop(crew=1.5, ladles=[{"name": "big", "size_t": -1}, {"size_t": 1, "nam": "x"}])
    assert str(pickle.loads(pickle.dumps(caught.value))).splitlines() == [
        "There are 3 problems in the shop:",
        "- crew must be a whole number, not 1.5.",
        "- ladle 'big': size_t must be at least 0, not -1.",
        "- ladle no. 2: nam is not a key here; did you mean 'name'?",
    ]
