"""What each stretch of a range asks of its peaks: which is the hardest, and which can share a blind plan."""

from collections.abc import Mapping, Sequence

import numpy as np

from dsm_core.bill.periods import working
from dsm_core.bill.settle import clock_means
from dsm_core.libraries import ndimage
from dsm_core.studies.backtest.peaks.ideal import cast_kw
from dsm_core.studies.backtest.peaks.span import Span

_WHOLE_WEEK_DAYS = 4  # so that a week with one holiday counts
_MEAN_MINUTES = (120, 960)  # buffers bridge a short rise of the other load, but not one that lasts all day


class Demands:
    """Stretches are named by their place in the span, and figures in kW are by slot."""

    def __init__(self, span: Span) -> None:
        self.span, stretches = span, span.stretches
        self.slots = [
            [number for number, slot in enumerate(span.slots) if slot.counts[stretch.minutes].any()]
            for stretch in stretches
        ]
        casting_kw, at_work = cast_kw(span), working(span.plant, span.grid)
        self._even_kw = {
            each.kind: at_work[own] * casting_kw[own].sum() / max(1, at_work[own].sum())
            for each in stretches
            for own in [each.minutes]
        }
        self.need_kw = np.array([self._need_kw(at, self.other_kw([at])) for at in range(len(stretches))])
        self.hardest_first = sorted(range(len(stretches)), key=self._hardness, reverse=True)

    def other_kw(self, group: Sequence[int]) -> np.ndarray:
        """The highest other load that any of these stretches of one kind has in each minute."""
        return np.max([self.span.site.other_kw[self.span.stretches[at].minutes] for at in group], axis=0)

    def reached_kw(self, at: int, shop_kw: np.ndarray) -> np.ndarray:
        """The site's peaks when the melt shop draws this through a stretch."""
        return self._peaks_kw(at, shop_kw + self.span.site.other_kw[self.span.stretches[at].minutes])

    def task(self, group: Sequence[int], limits_kw: np.ndarray) -> tuple:
        """Equal for groups that pose the same problem, such as a week in May and one in June."""
        stretch, held = self.span.stretches[group[0]], tuple(limits_kw.tolist())
        charges = tuple(self.span.holding(held, date).peak_charges for date in stretch.dates)
        return stretch.kind, charges, self.other_kw(group).tobytes(), len(group) == 1

    def grouped(
        self, left: Sequence[int], limits_kw: np.ndarray, spare_kw: np.ndarray, most: Mapping[int, int]
    ) -> list[list[int]]:
        """Groups of at `most` so many, whose joint load is no more than `spare_kw` above the hardest's."""
        allowed_kw = np.where(limits_kw < self.span.top_kw, self.need_kw.max(axis=0) + spare_kw, np.inf)
        groups, filling = list[list[int]](), dict[tuple, tuple[list[int], np.ndarray]]()
        for at in left:
            binding = [slot for slot in self.slots[at] if allowed_kw[slot] < np.inf]
            alike, own_kw = (self.span.stretches[at].kind, *binding), self.other_kw([at])
            group, joint_kw = filling.get(alike, ([], own_kw))
            fits = 0 < len(group) < most.get(at, len(left))
            if fits and binding and (own_kw > joint_kw).any():
                joint_kw = np.maximum(joint_kw, own_kw)
                fits = bool((self._need_kw(at, joint_kw) <= allowed_kw + 1e-6).all())
            if not fits:
                groups.append(group := [])
            group.append(at)
            filling[alike] = group, joint_kw if fits else own_kw
        return groups

    def _need_kw(self, at: int, other_kw: np.ndarray) -> np.ndarray:
        """The peaks of a plant that melts evenly through its working time: for comparing stretches."""
        site_kw = other_kw + self._even_kw[self.span.stretches[at].kind]
        means_kw = [ndimage.uniform_filter1d(site_kw, minutes) for minutes in _MEAN_MINUTES]
        return self._peaks_kw(at, np.mean(means_kw, axis=0))

    def _peaks_kw(self, at: int, site_kw: np.ndarray) -> np.ndarray:
        minutes, peaks_kw = self.span.stretches[at].minutes, np.zeros(len(self.span.slots))
        for number in self.slots[at]:
            slot = self.span.slots[number]
            counts = slot.counts[minutes][:: slot.charge.minutes]
            peaks_kw[number] = clock_means(site_kw, slot.charge.minutes)[counts].max(initial=0)
        return peaks_kw

    def _hardness(self, at: int) -> tuple[int, bool, float]:
        """A week in two months has two peaks to find, so it comes after those that lie in one."""
        charges = [self.span.slots[slot].number for slot in self.slots[at]]
        days = min(self.span.stretches[at].working_days, _WHOLE_WEEK_DAYS)
        return days, len(set(charges)) == len(charges), round(self.need_kw[at].max(initial=0), 3)
