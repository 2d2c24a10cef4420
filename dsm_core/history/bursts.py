"""Finding the heats in a furnace's meter. The method takes its scale from the file, and knows no furnace."""

import datetime as dt
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Profile
from dsm_core.bill.melt_log import MeltLog, PastHeat
from dsm_core.clock import time_zone
from dsm_core.errors import InputError
from dsm_core.figures import counted
from dsm_core.windows import spans

ON_SHARE = 0.06  # of the melting power: above it, a furnace is heating
BRIDGED_MINUTES = 15  # a gap in the readings up to so long is drawn straight through
LONGEST_HEAT_MINUTES = 12 * 60
_PAUSES_MINUTES = (0, 3, 5, 10, 15, 20, 30)  # tried as the longest pause within a heat
_NEARLY = 0.1  # the shortest of them is taken whose heats are within this of being the most alike
_PIECE_PAUSE_MINUTES = 30  # a piece of a heat joins a neighbour that is no further away
_PREHEATING = 0.2  # of a heat's highest power: a gap beside so little takes little of it
# In units of the usual heat's energy:
_ALIKE = 0.2  # heats within this of it are ordinary
_SCRAP = 0.25  # below this, a burst is no heat
_PIECE = 0.6  # below this, it may be a piece of one
_DOUBLE = 1.75  # from this on, it holds several


class Power(NamedTuple):
    """A furnace's power by minute from the Unix time `begin_s`, less what it draws at rest. Gaps are NaN."""

    begin_s: int
    kw: np.ndarray
    is_on: np.ndarray

    @classmethod
    def of(cls, meter: Profile) -> "Power":
        """From a furnace's meter, with its short gaps bridged."""
        kw = meter.by_minute(begin_s := meter.runs[0].start_s, meter.runs[-1].end_s)
        for first, end in spans(np.isnan(kw)):
            if end - first <= BRIDGED_MINUTES:
                kw[first:end] = np.linspace(kw[first - 1], kw[end], end - first + 2)[1:-1]
        kw = np.maximum(kw - max(0.0, np.nanquantile(kw, 0.02)), 0)
        melting_kw = _weighted_median(kw[kw > 0]) if (kw > 0).any() else np.inf
        return cls(begin_s, kw, kw > ON_SHARE * melting_kw)

    def during(self, heat: PastHeat) -> slice:
        """The minutes of a heat."""
        return slice(*(max(0, int(time.timestamp() - self.begin_s) // 60) for time in (heat.start, heat.end)))


def find_heats(meter: Profile, timezone: str) -> MeltLog:
    """The heats in a meter: bursts of power, joined over their pauses so that they come out most alike.

    Raises `InputError` if it shows none, or if they can't be told apart.
    """
    power = Power.of(meter)
    so_far_kwh = np.append(0, np.cumsum(np.nan_to_num(power.kw))) / 60
    bursts = np.array(spans(power.is_on)).reshape(-1, 2)
    if not len(bursts):
        raise InputError("The meter shows no heat: its power never rises. Check the column that was read.")
    tried = [_joined(bursts, pause) for pause in _PAUSES_MINUTES]
    likeness = np.array([_likeness(heats, so_far_kwh) for heats in tried])
    heats = tried[int((likeness >= likeness.max() - _NEARLY * abs(likeness.max())).argmax())]
    usual_kwh = _weighted_median(kwh := _kwh(heats, so_far_kwh))
    if np.diff(heats[np.abs(kwh - usual_kwh).argmin()])[0] > LONGEST_HEAT_MINUTES:
        raise InputError(
            "The heats can't be told apart, as the power seldom falls to nothing. Give the meter of a single "
            "furnace or supply, with readings of at most 5 minutes, or a melt log."
        )
    heats = _with_pieces(heats, so_far_kwh, usual_kwh)
    edged_kw = np.pad(power.kw, 1, constant_values=np.nan)
    is_cut = np.array([_is_cut(edged_kw[first : end + 2]) for first, end in heats.tolist()])
    sizes = _kwh(heats, so_far_kwh) / usual_kwh
    kept = ~is_cut & (sizes >= _SCRAP)
    whole = np.array([part for heat in heats[kept] for part in _parted(heat, so_far_kwh, usual_kwh)])
    if not len(whole):
        raise InputError("The meter shows no whole heat; export a longer range.")
    doubts = list(meter.doubts)
    if cut := int((is_cut & (sizes >= _SCRAP)).sum()):
        doubts.append(f"Left out, as the readings have a gap or end there: {counted(cut, 'heat')}.")
    if several := int((sizes[kept] >= _DOUBLE).sum()):
        doubts.append(
            f"Shared out by energy, as heats overlap or do not pause: {counted(several, 'long burst')}."
        )
    if (scrap := sizes[sizes < _SCRAP].sum() / sizes.sum()) > 0.02:
        doubts.append(f"Bursts too small for a heat take {scrap:.0%} of the energy, and were left out.")
    if (minutes := max(run.minutes for run in meter.runs)) > 5:
        doubts.append(f"Readings of {minutes} minutes blur the times and may hide a pause between heats.")
    zone, times_s = time_zone(timezone), (power.begin_s + 60 * whole).tolist()
    found = (
        PastHeat(start=dt.datetime.fromtimestamp(a, zone), end=dt.datetime.fromtimestamp(b, zone), kwh=kwh)
        for (a, b), kwh in zip(times_s, _kwh(whole, so_far_kwh).round(1).tolist(), strict=True)
    )
    origin = f"found in the meter's {meter.origin or 'readings'}"[:2000]
    return MeltLog(name=meter.name, origin=origin, doubts=tuple(doubts), heats=tuple(found))


def _kwh(heats: np.ndarray, so_far_kwh: np.ndarray) -> np.ndarray:
    return np.asarray(so_far_kwh[heats[:, 1]] - so_far_kwh[heats[:, 0]])


def _is_cut(kw: np.ndarray) -> bool:
    """Whether a gap takes much of a heat, whose power is given with a minute more at each end."""
    is_at_edge = np.isnan(kw[[0, -1]]) & (kw[[1, -2]] > _PREHEATING * np.nanmax(kw))
    return bool(np.isnan(kw[1:-1]).any() or is_at_edge.any())


def _weighted_median(values: np.ndarray) -> float:
    """The value below which half of the total lies."""
    rising = np.sort(values)
    return float(rising[np.searchsorted(np.cumsum(rising), rising.sum() / 2)])


def _joined(bursts: np.ndarray, pause_minutes: int) -> np.ndarray:
    """The bursts, with those that are no further apart as one."""
    parts = np.flatnonzero(bursts[1:, 0] - bursts[:-1, 1] > pause_minutes)
    return np.column_stack([bursts[np.append(0, parts + 1), 0], bursts[np.append(parts, -1), 1]])


def _likeness(heats: np.ndarray, so_far_kwh: np.ndarray) -> float:
    """The energy in ordinary heats, less that of one: a few long chains of heats are alike too."""
    usual_kwh = _weighted_median(kwh := _kwh(heats, so_far_kwh))
    is_ordinary = np.abs(kwh - usual_kwh) <= _ALIKE * usual_kwh
    is_possible = heats[:, 1] - heats[:, 0] <= LONGEST_HEAT_MINUTES
    return float(kwh[is_ordinary & is_possible].sum() - usual_kwh)


def _with_pieces(heats: np.ndarray, so_far_kwh: np.ndarray, usual_kwh: float) -> np.ndarray:
    """Join each piece to a neighbour, over the shortest pauses first, unless that makes two heats one."""
    first_of, last_of = list(range(len(heats))), list(range(len(heats)))
    pauses, is_parted = heats[1:, 0] - heats[:-1, 1], np.ones(len(heats) - 1, dtype=bool)
    # A shop's pieces either end its heats, as overheating does, or begin them. The usual side goes first.
    is_piece = _kwh(heats, so_far_kwh) < _PIECE * usual_kwh
    nearer_before = (pauses[:-1] <= pauses[1:])[is_piece[1:-1]]
    is_unusual = ~is_piece[1:] if 2 * nearer_before.sum() >= len(nearer_before) else ~is_piece[:-1]
    order = np.lexsort((pauses, is_unusual))
    for at in order[pauses[order] <= _PIECE_PAUSE_MINUTES].tolist():
        first, last = first_of[at], last_of[at + 1]
        sizes = np.diff(so_far_kwh[[heats[first, 0], heats[at + 1, 0], heats[last, 1]]]) / usual_kwh
        if sizes.min() < _PIECE and sizes.sum() < _DOUBLE:
            is_parted[at], first_of[last], last_of[first] = False, first, last
    parts = np.flatnonzero(is_parted)
    return np.column_stack([heats[np.append(0, parts + 1), 0], heats[np.append(parts, -1), 1]])


def _parted(heat: np.ndarray, so_far_kwh: np.ndarray, usual_kwh: float) -> list[tuple[int, int]]:
    """A burst as so many heats of equal energy as it holds."""
    first, end = heat.tolist()
    size = (so_far_kwh[end] - so_far_kwh[first]) / usual_kwh
    count = round(size) if size >= _DOUBLE else 1
    inner = np.searchsorted(so_far_kwh, np.linspace(so_far_kwh[first], so_far_kwh[end], count + 1)[1:-1])
    edges = sorted({first, *inner.tolist(), end})
    return list(pairwise(edges))
