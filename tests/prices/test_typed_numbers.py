import random

import pytest

from dsm_core import InputError
from dsm_core.studies.sweep.study import read_values
from dsm_core.tables.typed import TwoReadingsError, read_number, unmistakable


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        *{"11,5": 11.5, " 11.5 ": 11.5, "0,125": 0.125, "−3": -3, ",5": 0.5, "1e3": 1000}.items(),
        *{"1 200,5": 1200.5, "1.200,5": 1200.5, "1,200.5": 1200.5, "1'200": 1200, "1.000.000": 1e6}.items(),
    ],
)
def test_a_number_is_read_as_people_type_it(typed, value):
    assert read_number(typed) == value


@pytest.mark.parametrize(("typed", "readings"), [("50.000", (50_000, 50)), ("7,458", (7458, 7.458))])
def test_three_digits_after_a_mark_are_asked_about(typed, readings):
    with pytest.raises(TwoReadingsError) as doubt:
        read_number(typed)
    assert doubt.value.readings == readings


@pytest.mark.parametrize("typed", ["", "many", "5 MW", "nan", "inf", "1,2,3", "1" * 400])
def test_what_is_no_plain_number_is_refused(typed):
    with pytest.raises(InputError, match="no number"):
        read_number(typed)


def test_any_number_can_be_written_so_that_nothing_is_asked():
    rng = random.Random(1)
    for _ in range(500):
        value = round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 6), rng.randint(0, 4))
        assert read_number(unmistakable(value)) == value


def test_a_list_in_a_field_takes_decimal_commas_and_asks_where_they_may_part_values():
    lists = {"11,5 12,5": [11.5, 12.5], "0,5; 1": [0.5, 1], "5,10,20": [5, 10, 20], "5, 10": [5, 10]}
    assert {typed: read_values(typed, in_a_field=True) for typed in lists} == lists
    for typed in ("1,000", "11,5", "500, 1,000", "1.000", "1 000"):
        with pytest.raises(InputError, match=r"[Ww]rite"):
            read_values(typed, in_a_field=True)
    assert read_values("50,100") == [50, 100]
    with pytest.raises(InputError, match="thousands"):
        read_values("1,000")
