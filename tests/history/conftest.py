import datetime as dt

import pytest

from dsm_core.history.synthetic import synthetic_site
from dsm_core.plant import sample_plant


@pytest.fixture(scope="session")
def plant():
    return sample_plant("two_shift")


@pytest.fixture(scope="session")
def site(plant):
    """Six weeks of the two-shift sample from a Monday, through a change of the clocks."""
    return synthetic_site(plant, dt.date(2025, 3, 3), 42, seed=1)
