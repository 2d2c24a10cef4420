"""The days on which a works closes, and the casting that stops with them."""

import datetime as dt

import pytest

from dsm_core import InputError
from dsm_core.clock import DayGrid
from dsm_core.plant import sample_plant
from dsm_core.plant.doubts import plant_doubts
from dsm_core.plant.on_grid import cast_t
from tests.plants import changed

PLANT = sample_plant("two_shift")


@pytest.mark.parametrize(
    ("country", "closed", "working"),
    [
        ("SE", ["06-20", "12-24", "12-31"], ["06-15", "04-30"]),
        ("GB", ["04-21", "08-25"], ["08-04"]),
        ("GB-SCT", ["08-04"], ["08-25"]),
        ("CH", ["04-18", "04-21", "06-09"], ["06-19"]),
        ("de-augsburg", ["08-08"], ["10-31"]),
        ("DE", ["10-03"], ["10-31"]),
    ],
)
def test_works_close_by_law_and_by_custom(country, closed, working):
    plant = changed(PLANT, holiday_country=country, closed=[])
    found = [day for day in (*closed, *working) if plant.is_closed(dt.date.fromisoformat(f"2025-{day}"))]
    assert found == closed
    assert any("which region" in doubt for doubt in plant_doubts(plant)) == (country in ("GB", "CH"))


def test_an_unknown_region_is_told_the_known_ones():
    with pytest.raises(InputError, match="GB-ENG, GB-NIR"):
        changed(PLANT, holiday_country="GB-London")


@pytest.mark.parametrize("casting", [("02:00", "09:00"), ("05:00", "12:00")])
def test_casting_after_midnight_goes_with_its_night_shift(casting):
    line = PLANT.lines[0].model_dump(by_alias=True)
    line["casting"] = [{"days": "tue-sat", "from": casting[0], "to": casting[1], "t_per_hour": 1}]
    night = [{"days": "mon-fri", "from": "22:00", "to": "10:00"}]
    plant = changed(PLANT, shifts=night, lines=[line], closed=[{"from": "2025-06-04", "to": "2025-06-04"}])
    days = (DayGrid(dt.date(2025, 6, day), plant.timezone, 5) for day in (3, 4, 5, 6))
    assert [cast_t(plant, plant.lines[0], day).sum() for day in days] == pytest.approx([7, 7, 0, 7])
