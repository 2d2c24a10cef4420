"""The tuned numbers of the search. Times are in melts, prices in units of the rates' scale."""

from typing import NamedTuple

Range = tuple[float, float]  # drawn evenly on a log scale


class Style(NamedTuple):
    # Negotiation: every furnace in turn, at a rising penalty for breaking a limit.
    opening_penalty: Range  # first and last
    opening_metal_share: float
    opening_noise: float
    toll_drift: float
    # A move: the leader takes what it likes, then others make room at a penalty that grows each turn.
    width: Range
    power_penalty: Range
    metal_penalty: Range
    soft_power_chance: float
    soft_metal_chance: float
    toll_share: Range
    noise: Range
    turns: int
    widening: float
    room_penalty: Range
    room_growth: float
    room_metal_share: float
    room_toll_share: float
    polish_within: float  # a move that comes this close is finished at true prices
    heat: Range  # first and last: how much dearer a move may be and still be kept


DAY = Style(
    opening_penalty=(0.016, 3.0),
    opening_metal_share=0.55,
    opening_noise=0.002,
    toll_drift=0.025,
    width=(0.7, 2.3),
    power_penalty=(0.007, 0.3),
    metal_penalty=(0.007, 0.2),
    soft_power_chance=0.6,
    soft_metal_chance=0.55,
    toll_share=(0.45, 1.5),
    noise=(0.04, 0.07),
    turns=11,
    widening=0.14,
    room_penalty=(0.2, 1.9),
    room_growth=7.0,
    room_metal_share=0.25,
    room_toll_share=0.58,
    polish_within=0.33,
    heat=(0.03, 0.0035),
)

# Joining two schedules: only the seam is negotiated, and little is gambled.
SEAM = DAY._replace(opening_penalty=(0.2, 5.0), heat=(0.005, 0.002))

# A call's dear steps outweigh all else, so penalties have to reach up to their price.
CALL = DAY._replace(
    opening_penalty=(1e6, 1e6),
    opening_metal_share=1.0,
    opening_noise=0.0,
    toll_drift=0.0,
    width=(1.0, 4.0),
    power_penalty=(0.1, 10.0),
    metal_penalty=(0.1, 20.0),
    soft_power_chance=0.75,
    soft_metal_chance=0.8,
    noise=(0.02, 0.5),
    room_penalty=(1.0, 30.0),
    room_growth=3.0,
    room_metal_share=1.0,
    polish_within=5.0,
    heat=(0.3, 0.03),
)

CALL_POLISH = DAY._replace(
    opening_penalty=(1e6, 1e6), opening_metal_share=1.0, toll_drift=0.0, heat=(0.003, 0.001)
)
