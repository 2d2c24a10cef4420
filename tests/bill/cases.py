import datetime as dt

import numpy as np

from dsm_core.bill import Profile
from dsm_core.prices.day import midnight_s

ZONE = "Europe/Copenhagen"


def profile(date, values, minutes=60, without=()):
    """Readings from the local midnight of `date`, but for those at the positions in `without`."""
    start = midnight_s(dt.date.fromisoformat(date), ZONE) + 60 * minutes * np.arange(len(values))
    kept = np.delete(np.arange(len(values)), list(without))
    return Profile.of(start[kept], start[kept] + 60 * minutes, np.array(values, float)[kept], "meter.csv")
