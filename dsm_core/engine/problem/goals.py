"""What a problem is solved for: the day's energy cost, or the answer to a reserve call."""

from dataclasses import dataclass

import numpy as np

from dsm_core.bill import SiteTerms
from dsm_core.engine.problem.site import peaks_kw


@dataclass(frozen=True, eq=False)
class Floor:
    """A reward on each line's lowest baseline in each bid block."""

    block_of_interval: np.ndarray
    weight_eur_mw_h: float
    aim_kw: np.ndarray  # by line and block; no reward above it


@dataclass(frozen=True, eq=False)
class EnergyCost:
    """The goal of Energy-Aware Scheduling: the least cost of energy, and of any peak charges."""

    price_eur_mwh: np.ndarray
    floor: Floor | None = None
    site: SiteTerms | None = None  # then the price is the site's for buying, and the goal is its whole bill
    run_out_eur_mwh: float | None = None
    just_in_time: bool = False  # the search prefers the later of equal plans, and its bound no longer holds

    def run_out_price(self) -> float:
        """By default the usual price. It is positive, so that no melt is made there for its own sake."""
        return self.run_out_eur_mwh or max(float(np.abs(self.price_eur_mwh).mean()), 1.0)

    def prices_for(self, steps: int) -> np.ndarray:
        """A price for each of so many steps, the run-out included."""
        return np.append(self.price_eur_mwh, np.full(steps - len(self.price_eur_mwh), self.run_out_price()))

    def eur_of(self, shop_kw: np.ndarray, step_hours: float) -> float:
        """The cost of the melt shop's load in each step of the grid."""
        if (site := self.site) is None:
            return float(self.price_eur_mwh @ shop_kw) * step_hours / 1000
        site_kw = shop_kw + site.other_kw
        eur = np.where(site_kw > 0, site.buy_eur_mwh, site.sell_eur_mwh) @ site_kw * step_hours / 1000
        reached = zip(site.peaks, peaks_kw(site, shop_kw), strict=True)
        return float(eur + sum(peak.eur_per_kw * max(kw - peak.paid_kw, 0) for peak, kw in reached))


@dataclass(frozen=True, eq=False)
class CallAnswer:
    """Reserve Scheduling for one line: maximise worth × drop − imbalance cost − shifted energy's cost.

    With `sign` -1 the call is for more power: its "drop" is the rise, whose energy costs `extra_eur_mwh`.
    """

    start: int
    end: int
    drop_span_steps: int  # the drop holds on the mean over so many steps: an interval, or 1
    scheduled_kw: np.ndarray
    up_eur_mwh: np.ndarray  # by baseline interval
    down_eur_mwh: np.ndarray
    day_after_eur_mwh: float
    worth_eur_mw: float  # the reward divided by the chance of a call
    most_kw: float
    sign: int = 1
    extra_eur_mwh: float = 0.0

    def spans_kw(self, power_kw: np.ndarray) -> np.ndarray:
        """A line's mean power in each span of the call."""
        return (
            power_kw[self.start : self.end].reshape(-1, self.drop_span_steps).sum(axis=1)
            / self.drop_span_steps
        )

    def drop_kw(self, power_kw: np.ndarray) -> float:
        """The drop that a line's power holds all through the call."""
        fall_kw = self.spans_kw(self.scheduled_kw - power_kw[: len(self.scheduled_kw)])
        return float(max(0.0, (self.sign * fall_kw).min()))


Goal = EnergyCost | CallAnswer
