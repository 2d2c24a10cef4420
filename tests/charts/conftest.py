import pytest

from dsm_core.day_ahead import schedule_day
from tests.study_cases import day_number, tiny_scenario


@pytest.fixture(scope="package")
def long_day():
    """The October day of 25 hours."""
    scenario = tiny_scenario(date=day_number(13))
    return schedule_day(scenario.plant, scenario.day_prices())
