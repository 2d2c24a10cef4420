"""What a problem is solved for: the day's energy cost, or the answer to a reserve call."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Floor:
    """A reward on each line's lowest baseline in each bid block."""

    block_of_interval: np.ndarray
    weight_eur_mw_h: float
    aim_kw: np.ndarray  # by line and block; no reward above it


@dataclass(frozen=True, eq=False)
class EnergyCost:
    """Energy-Aware Scheduling."""

    price_eur_mwh: np.ndarray
    floor: Floor | None = None


@dataclass(frozen=True, eq=False)
class CallAnswer:
    """Reserve Scheduling for one line: maximise worth × drop − imbalance cost − shifted energy's cost."""

    start: int
    end: int
    drop_span_steps: int  # the drop holds on the mean over so many steps: an interval, or 1
    scheduled_kw: np.ndarray
    up_eur_mwh: np.ndarray  # by baseline interval
    down_eur_mwh: np.ndarray
    day_after_eur_mwh: float
    worth_eur_mw: float  # the reward divided by the chance of a call
    most_kw: float

    def spans_kw(self, power_kw: np.ndarray) -> np.ndarray:
        """A line's mean power in each span of the call."""
        return power_kw[self.start : self.end].reshape(-1, self.drop_span_steps).mean(axis=1)

    def drop_kw(self, power_kw: np.ndarray) -> float:
        """The drop that a line's power holds all through the call."""
        return float(max(0.0, self.spans_kw(self.scheduled_kw - power_kw[: len(self.scheduled_kw)]).min()))


Goal = EnergyCost | CallAnswer
