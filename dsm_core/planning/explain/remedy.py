"""Which limits have to give, and how far: one alone if that is enough."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from dsm_core.engine.problem import Draft
from dsm_core.engine.problem.timetables import whole_open_starts
from dsm_core.planning.explain.limits import Setting, Values, needed, settings_of
from dsm_core.planning.explain.trials import Remedy, Trials, loosest

SMALL_OPEN_STARTS = 600  # up to here the MILP answers for the whole day
MOST_SUSPECTS = 8
MOST_ALONE = 4
# A value is tight enough within this factor of one that fails. A search that fails takes many times
# as long as one that succeeds, so each failure lowers the demand.
CLOSE_FACTORS = (1.02, 1.04, 1.07, 1.12, 1.25)


def find_remedy(trials: Trials, closest: Draft | None = None) -> Remedy | None:
    """`closest` is the failed search's draft for the whole of `trials.plant`."""
    settings = settings_of(trials.plant)
    if trials.ruled_out(loosest(settings)):
        return None
    if whole_open_starts(trials.whole_problem(loosest(settings))) <= SMALL_OPEN_STARTS:
        singles = filter(None, (trials.with_slacks([setting]) for setting in settings))
        return min(singles, key=lambda remedy: remedy.share, default=None) or trials.with_slacks(settings)
    for some in islice(_suspects(trials, settings, closest), MOST_SUSPECTS):
        if remedy := trials.search(loosest(some)):
            return _tightened(trials, remedy)
    if remedy := trials.search(loosest(settings)):
        return _tightened(trials, _fewer(trials, remedy))
    return None if closest is None else trials.with_slacks(settings, closest)


def _suspects(trials: Trials, settings: list[Setting], closest: Draft | None) -> Iterator[list[Setting]]:
    """The plant's power caps, then what the closest draft breaks, then the rest."""
    problem = trials.whole_problem({})
    caps = [setting for setting in settings if setting.rule == "plant_power"]
    if any(limit.rule == "plant_power" for limit in problem.power_limits):
        yield from _alone_then_together(trials, caps)
    near = None if closest is None else trials.with_slacks(settings, closest)
    broken = {setting: setting.share(value) for setting, value in near.values.items()} if near else {}
    others = [setting for setting in settings if setting not in caps]
    others.sort(key=lambda setting: -broken.get(setting, 0))
    for family in _families(others):
        yield from _alone_then_together(trials, family)


def _families(settings: Iterable[Setting]) -> list[list[Setting]]:
    by_rule: dict[str, list[Setting]] = {}
    for setting in settings:
        by_rule.setdefault(setting.rule, []).append(setting)
    return list(by_rule.values())


def _alone_then_together(trials: Trials, family: Sequence[Setting]) -> Iterator[list[Setting]]:
    """Those of a kind that arithmetic shows must give, or else one at a time; then all of the kind."""
    if not family or trials.ruled_out(loosest(family)):
        return
    must = [one for one in family if trials.ruled_out(loosest(set(family) - {one}))]
    fewer = [must] if must else [[setting] for setting in family[:MOST_ALONE]]
    yield from fewer
    if len(fewer[0]) < len(family):
        yield list(family)


def _fewer(trials: Trials, remedy: Remedy) -> Remedy:
    """Put back each kind of limit that need not give."""
    for family in reversed(_families(remedy.values)):
        rest = [setting for setting in remedy.values if setting not in family]
        if 0 < len(rest) < len(remedy.values):
            remedy = trials.search(loosest(rest)) or remedy
    return remedy


def _tightened(trials: Trials, remedy: Remedy) -> Remedy:
    """Narrow in on the least share by which the limits must give, the same for all of them."""
    enough = needed(trials.plant, remedy.values, remedy.schedule)
    remedy = Remedy(enough, remedy.schedule)

    def at(share: float) -> Values:
        return {
            setting: setting.rounded(setting.now + setting.sign * share * setting.scale)
            if share < setting.share(value)
            else value
            for setting, value in enough.items()
        }

    high = max((setting.share(value) for setting, value in enough.items()), default=0.0)
    # Arithmetic is far cheaper than a search.
    parts = bisect_left(range(1, 128), True, key=lambda part: not trials.ruled_out(at(high * part / 128)))
    low, failures = high * parts / 128, 0
    while failures < len(CLOSE_FACTORS) and (1 + high) / (1 + low) > CLOSE_FACTORS[failures]:
        share = math.sqrt((1 + low) * (1 + high)) - 1
        if at(share) == at(low):  # ladles are whole, so several shares give one value
            low = share
        elif at(share) == at(high):
            high = share
        elif better := trials.search(at(share)):
            remedy, high = better, share
        else:
            low, failures = share, failures + 1
    return remedy
