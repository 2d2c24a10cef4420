"""The tuned numbers of the search. Times are in melts, prices in units of the rates' scale.

`python -m benchmarks.tune` measures what each number of `TIMETABLE`, `CAPPED`, `SHIFTS` and `HEATS` is worth
on plants drawn afresh. `DAY` was set by random search on reference days and random plants, and `CALL` on
reserve calls. Changing one number by a third matters little.
"""

from typing import NamedTuple

import numpy as np

from dsm_core.engine.search.jit import inlined
from dsm_core.engine.search.workspace import FIRM

Range = tuple[float, float]  # drawn, or passed through, evenly on a log scale


class Tuning(NamedTuple):
    """One set of these numbers, for one kind of run."""

    # Negotiation: every furnace replans in turn, at a rising penalty for breaking a limit.
    opening_reach: Range  # on a timetable: how far a start may lie from its mean in the bound's paths
    opening_penalty: Range  # in the first round and the last
    opening_metal_share: float  # of that penalty, for ladles, crews and the buffer
    opening_noise: float  # on prices, so that equal furnaces part
    drift: float  # how fast the multipliers of broken limits rise meanwhile, in strides

    # A move begins with a leader, which takes what it likes.
    width: Range  # of the neighbourhood that is replanned
    power_penalty: Range  # the leader's, if it may break a power limit at all
    metal_penalty: Range
    soft_power_chance: float  # that it may
    soft_metal_chance: float
    multiplier_share: Range  # how far it heeds what limits are worth to the others
    noise: Range

    # Where melts are optional, the leader may take one over from a partner, or hand one over.
    exchange_chance: float
    far_chance: float  # that the partner's neighbourhood is another, up to `far_melts` away
    far_melts: float
    lone_chance: float  # that there is no partner

    # Then others make room, one after another, until no limit is broken.
    turns: int  # at most
    idle_turns: int  # the move is given up after so many that lessen no breach
    hopeless: float  # or once it is too dear by this much over the number of turns
    widening: float  # of their neighbourhood, on each side
    room_penalty: Range  # in the first turn
    room_growth: float  # of that penalty, each turn
    room_metal_share: float
    room_multiplier_share: float
    room_noise: float

    polish_within: float  # a move that comes this close to being kept is finished at true prices
    heat: Range  # first and last: how much dearer a move may be and still be kept
    follow_ups: int  # for each furnace: moves beside one that changed the plan; none for plain annealing
    kick: float  # the heat of a move that is no follow-up is so many times as high
    pace: float = 1.0  # a budget's work is multiplied by this, since shorter moves take less time


DAY = Tuning(
    opening_reach=(np.inf, np.inf),
    opening_penalty=(0.016, 3.0),
    opening_metal_share=0.55,
    opening_noise=0.002,
    drift=0.025,
    width=(0.7, 2.3),
    power_penalty=(0.007, 0.3),
    metal_penalty=(0.007, 0.2),
    soft_power_chance=0.6,
    soft_metal_chance=0.55,
    multiplier_share=(0.45, 1.5),
    noise=(0.04, 0.07),
    exchange_chance=0.2,
    far_chance=0.3,
    far_melts=3.0,
    lone_chance=0.1,
    turns=11,
    idle_turns=11,
    hopeless=np.inf,
    widening=0.14,
    room_penalty=(0.2, 1.9),
    room_growth=7.0,
    room_metal_share=0.25,
    room_multiplier_share=0.58,
    room_noise=0.0024,
    polish_within=0.33,
    heat=(0.03, 0.0035),
    follow_ups=0,
    kick=1.0,
)

# A replan takes time by the square of its width. With the melts given, short moves do more.
TIMETABLE = DAY._replace(
    opening_reach=(0.25, 1.5),
    width=(0.17, 1.6),
    power_penalty=(0.004, 0.36),
    noise=(0.04, 0.1),
    turns=16,
    idle_turns=4,
    hopeless=0.6,
    room_penalty=(0.46, 2.1),
    room_metal_share=0.3,
    room_multiplier_share=0.47,
    polish_within=0.46,
    heat=(0.02, 0.007),
    follow_ups=5,
    kick=10.0,
    pace=1.5,
)

# With shifts the first plan often melts a cheap hour's metal in the wrong furnace or shift. Moves need room
# for whole melts, and hot kicks to leave it.
SHIFTS = DAY._replace(
    opening_penalty=(0.01, 0.7),
    drift=0.04,
    width=(0.35, 2.8),
    power_penalty=(0.03, 0.73),
    metal_penalty=(0.005, 0.35),
    multiplier_share=(0.6, 1.25),
    noise=(0.025, 0.09),
    exchange_chance=0.14,
    far_chance=0.55,
    far_melts=2.0,
    lone_chance=0.05,
    turns=9,
    idle_turns=3,
    hopeless=1.0,
    widening=0.12,
    room_penalty=(0.25, 1.6),
    room_growth=3.7,
    room_metal_share=1.2,
    heat=(0.025, 0.01),
    follow_ups=7,
    kick=16.0,
    pace=1.5,
)

# Under a cap on many furnaces, what is lost is power left unused in cheap hours. Very short moves fill it.
CAPPED = DAY._replace(
    opening_reach=(0.15, 0.32),
    opening_penalty=(0.02, 0.3),
    opening_metal_share=2.0,
    drift=0.1,
    width=(0.28, 0.6),
    power_penalty=(0.05, 0.85),
    metal_penalty=(0.01, 0.67),
    soft_metal_chance=0.45,
    multiplier_share=(0.55, 1.1),
    noise=(0.015, 0.08),
    turns=15,
    idle_turns=8,
    hopeless=0.4,
    widening=0.05,
    room_penalty=(0.27, 1.2),
    room_growth=3.7,
    room_metal_share=0.2,
    room_multiplier_share=0.7,
    room_noise=0.005,
    polish_within=0.44,
    heat=(0.042, 0.0048),
    pace=5.0,
)

# The melts that a plan finds running go before any is added, so the buffer's need must outweigh holding.
ENTRY = DAY._replace(opening_penalty=(3.0, 30.0))

# A call's dear steps outweigh all else, so penalties have to reach up to their price.
CALL = DAY._replace(
    opening_penalty=(FIRM, FIRM),
    opening_metal_share=1.0,
    opening_noise=0.0,
    drift=0.0,
    width=(1.0, 4.0),
    power_penalty=(0.1, 10.0),
    metal_penalty=(0.1, 20.0),
    soft_power_chance=0.75,
    soft_metal_chance=0.8,
    noise=(0.02, 0.5),
    room_penalty=(1.0, 30.0),
    room_growth=3.0,
    room_metal_share=1.0,
    room_noise=0.0012,
    polish_within=5.0,
    heat=(0.3, 0.03),
)

CALL_POLISH = DAY._replace(
    opening_penalty=(FIRM, FIRM), opening_metal_share=1.0, drift=0.0, heat=(0.003, 0.001)
)


class HeatTuning(NamedTuple):
    """The numbers for a list of heats. Costs are in steps of one furnace, at the rates' scale."""

    heats: Range  # how many a move takes out; the number is rounded down
    blur: float  # noise on how far a heat lies from the move's centre, in melts
    jump_chance: float  # that the centre lies anywhere in the leading heat's window, and not where it is now
    reach: Range  # how far beyond the time that they leave free the heats may be put back
    ordered_chance: float  # that they are put back in about the order of their times, forwards or backwards
    disorder: Range  # noise on those times, in melts
    multiplier_share: Range  # how far a heat heeds what limits are worth to those that follow it
    noise: Range  # on prices
    lean: Range  # a cost for ending one step later, or as often one step sooner
    hurry: Range  # a cost for each step in the furnace
    polish_within: float  # a move that comes this close to being kept is finished at true prices
    temperature: Range  # first and last: how much dearer a move may be and still be kept


HEATS = HeatTuning(
    heats=(2.0, 10.0),
    blur=1.5,
    jump_chance=0.3,
    reach=(0.3, 3.0),
    ordered_chance=0.5,
    disorder=(0.5, 4.0),
    multiplier_share=(0.4, 1.3),
    noise=(0.01, 0.3),
    lean=(0.003, 0.3),
    hurry=(0.003, 0.3),
    polish_within=1.0,
    temperature=(1.5, 0.04),
)


@inlined
def along(span: Range, share: float) -> float:
    """The value a `share` of the way through a range, on a logarithmic scale."""
    return span[0] * (span[1] / span[0]) ** share


@inlined
def between(span: Range) -> float:
    """A random value within a range, on a logarithmic scale."""
    return along(span, np.random.random())
