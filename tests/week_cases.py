"""A tiny plant for each rule of a working week, with its least cost, and the same without the rule.

A melt takes 1 MWh and makes 4 t, so it costs the price of its hour: 100 unless named.
"""

from typing import NamedTuple

from dsm_core.plant import Plant
from dsm_core.schedule import FurnaceState, Ladle, LineState, State
from tests.plants import heat, tap, wait
from tests.weeks import shift_plant, window


class Side(NamedTuple):
    plant: Plant
    eur: float
    state: State | None = None


class Case(NamedTuple):
    proves: str
    rule: str | None  # what the checker says of the optimum without the rule
    cheap: dict
    ruled: Side
    without: Side


def brisk(loading=None, tapping=None, **keys):
    """An hour a stage, unless told otherwise."""
    hour = {"max_minutes": 60}
    return [wait(**hour | (loading or {})), heat(**hour | keys), tap(**hour | (tapping or {}))]


def works(stages=None, furnaces=({},), tonnes=4, hours=(0, 12), line=None, **keys):
    """A morning shift, which must fill the empty buffer with so many tonnes for the casting at 13:00."""
    buffer = {"buffer_start_t": 0, "buffer_max_t": 8, "casting": [window(13, 14, t_per_hour=tonnes)]}
    keys = {"shifts": [window(*hours)]} | keys
    return shift_plant(stages or brisk(), furnaces, [buffer | (line or {})], **keys)


def cooling(after_minutes, tonnes=4):
    """A cold melt takes 1.5 MWh."""
    cold = brisk(energy_kwh=1500, max_kw=1500)
    recipes = [{"name": "iron", "stages": brisk()}, {"name": "cold iron", "stages": cold}]
    keys = {"cold_start": {"after_minutes": after_minutes, "recipe": "cold iron"}}
    return works(None, [keys], tonnes, recipes=recipes)


def found(buffer_t=0, ladles=(), **keys):
    own = FurnaceState(**keys) if "stage" not in keys else FurnaceState(None, "iron", melt=1, **keys)
    return State({"F1": own}, {"A": LineState(buffer_t, ladles)})


def crewed(count=1, furnaces=({}, {}), breaks=(), **loading):
    crews = [{"name": "deck", "count": count, "breaks": list(breaks)}]
    return works(brisk({"crew": "deck"} | loading), furnaces, 4 * len(furnaces), crews=crews)


def supplied(switched):
    return works(None, ({}, {}), 8, power_units=[{"name": "PU1", "max_kw": 2000, "switched": switched}])


def held(hold_minutes, **keys):
    """2 MWh in up to five hours."""
    return works(brisk(**{"energy_kwh": 2000, "max_minutes": 300} | keys), hold_minutes=hold_minutes)


OUTAGE = {"outages": [{"from": "2024-09-05T06:00", "to": "2024-09-05T07:00"}]}
FULL = {"energy_kwh": 3000, "min_kw": 1000}
ALONE = {"unattended": True}
RAMP = {"max_kw": 3000, "min_kw": 500, "ramp": {"start_kw": 400, "kw_per_minute": 5}}
MELTING = {"stage": 1, "minutes": 60, "energy_kwh": 500, "powered_minutes": 60, "level_kw": 500}
LOSSY = works([wait(loss_kw=100, max_minutes=180), heat(max_kw=2000, max_minutes=60), tap(max_minutes=60)])
FAR = works(line={"ladle_travel_minutes": 120, "ladle_round_trip_minutes": 240})
ONE_LADLE = works(line={"ladles": 1, "ladle_round_trip_minutes": 240})

# fmt: off
CASES = [
    Case("as many melts as the casting needs", "buffer_min", {3: 10, 8: 20},
         Side(works(tonnes=8), 30), Side(works(), 10)),
    Case("a melt that pays is made though not needed, if there is room", "buffer_max", {3: -10, 8: -20},
         Side(works(line={"buffer_max_t": 7}), -20), Side(works(), -30)),
    Case("a melt's tap must end within the shift", "shift", {11: 10},
         Side(works(), 100), Side(works(hours=(0, 13)), 10)),
    Case("only an unattended stage runs before the shift", "shift", {3: 10},
         Side(works(hours=(4, 12)), 100), Side(works(brisk(ALONE, **ALONE), hours=(4, 12)), 10)),
    Case("no stage lies in an outage, attended or not", "outage", {5: 10},
         Side(works(brisk(tapping=ALONE), [OUTAGE]), 100), Side(works(brisk(tapping=ALONE)), 10)),
    Case("the first melt is cold", "cold_start", {5: 10},
         Side(cooling(120), 15), Side(works(), 10)),
    Case("three empty hours are more than two", "cold_start", {2: 10, 8: 10},
         Side(cooling(120, 8), 30), Side(cooling(180, 8), 25)),
    Case("one crew loads one furnace at a time", "crew", {5: 10},
         Side(crewed(), 110), Side(crewed(2), 20)),
    Case("nobody loads in a break", "crew_break", {5: 10},
         Side(crewed(1, [{}], [window(4, 5)]), 100), Side(crewed(1, [{}]), 10)),
    Case("the crew is free after the stage's least time", None, {5: 10},
         Side(crewed(), 110), Side(crewed(max_minutes=120), 20)),
    Case("a switched supply feeds one furnace, though it has the power for two", "switched", {5: 10},
         Side(supplied(True), 110), Side(supplied(False), 20)),
    Case("a level is kept for two hours, or to the stage's end", "hold", {4: 10, 6: 10},
         Side(held(120), 65), Side(held(60), 20)),
    Case("a pause is a level too", "hold", {3: 10, 4: 10, 6: 10},
         Side(held(120, **FULL), 120), Side(held(60, **FULL), 30)),
    # 533 kW for three hours and then 1,600, against 700, 1,000, 1,000 and 500.
    Case("a level below the ramp's limit is kept", "hold", {4: 10, 5: 10, 6: 10},
         Side(held(180, energy_kwh=3200, **RAMP), 80), Side(held(60, energy_kwh=3200, **RAMP), 77)),
    Case("a level that is found is kept for the rest of its time", "hold", {1: 10, 2: 10},
         Side(held(120), 60, found(**MELTING, level_minutes=60)), Side(held(120), 37.5, found(**MELTING))),
    Case("a furnace found warm stays so only for the rest of its time", "cold_start", {2: 10},
         Side(cooling(120), 15, found(empty_minutes=120)), Side(cooling(120), 10, found(empty_minutes=60))),
    Case("a wait that is found owes the heat that it has lost", "stage_energy", {0: 10},
         Side(LOSSY, 12, found(stage=0, minutes=120)), Side(LOSSY, 11, found(stage=0, minutes=60))),
    Case("a ladle under way brings its metal", "buffer_min", {5: 10},
         Side(FAR, 10, found()), Side(FAR, 0, found(ladles=(Ladle(60, 4),)))),
    Case("the only ladle is still away", "line_ladles", {1: 10},
         Side(ONE_LADLE, 100, found(ladles=(Ladle(60, 0),))),
         Side(ONE_LADLE, 10, found(ladles=(Ladle(120, 0),)))),
]
# fmt: on
