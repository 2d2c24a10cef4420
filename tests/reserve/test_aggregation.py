import datetime as dt
from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.reserve import Market, ReserveSettings, aggregate

GRID = DayGrid(dt.date(2016, 9, 6), "Europe/Copenhagen", 60)


def case(kw, calls, hours_between=0, block_hours=4, grid=GRID, **keys):
    """Intervals are hours."""
    market = Market(block_hours=block_hours, **({"min_mw": 0.3} | keys))
    settings = ReserveSettings(market=market, calls_per_day=calls, hours_between_calls=hours_between)
    return settings, market.blocks(grid, 60), dict(zip("ABCDEFGHIJKLMNOP", np.array(kw, float), strict=False))


def random_kw(seed, lines, intervals=24):
    random = np.random.default_rng(seed)
    return random.uniform(0, 3000, (lines, 7)).repeat(4, axis=1)[:, :intervals] * random.uniform(
        0.7, 1, (lines, intervals)
    )


def walk(rule, settings, blocks, kw, since=0, earlier=()):
    """Serve every allowed sequence of calls by the rule, and count them."""
    served = 0
    for hour in range(since, blocks.intervals) if len(earlier) < settings.calls_per_day else ():
        if mw := rule.mw[block := blocks.block_of_interval[hour]]:
            lines = rule.lines_for(block, earlier)
            assert not set(lines) & {line for team in earlier for line in team}
            assert sum(kw[line][hour] for line in lines) >= 1000 * mw - 1e-3
            later = int(hour + settings.hours_between_calls)
            served += 1 + walk(rule, settings, blocks, kw, later, (*earlier, lines))
    return served


def best_fixed_groups_mwh(settings, blocks, kw):
    table, calls = np.array(list(kw.values())) / 1000, settings.calls_per_day
    least = (
        np.min([(np.array(split) == group) @ table for group in range(calls)], axis=0)
        for split in product(range(calls), repeat=len(table))
    )
    return max(settings.market.biddable_mw(blocks.least(mw)) @ blocks.hours for mw in least)


@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize(
    ("lines", "calls", "hours_between"),
    [(2, 2, 0), (2, 2, 6), (4, 2, 0), (4, 2, 4), (4, 3, 0), (4, 3, 4.5), (4, 4, 1), (5, 2, 0), (6, 3, 5)],
)
def test_every_call_sequence_is_served_and_pays_no_less_than_fixed_groups(
    lines, calls, hours_between, solver
):
    settings, blocks, kw = case(random_kw(lines + calls, lines), calls, hours_between)
    rule = aggregate(settings, blocks, kw, solver)
    assert walk(rule, settings, blocks, kw) > 24
    assert rule.mw @ blocks.hours >= best_fixed_groups_mwh(settings, blocks, kw) - 1e-6
    assert not list(rule.unserved(blocks, kw, calls, hours_between))
    greedy = replace(rule, mw=tuple(2 * mw for mw in rule.mw))
    assert list(greedy.unserved(blocks, kw, calls, hours_between))
    assert settings.market.biddable_mw(rule.mw).tolist() == list(rule.mw)


@pytest.mark.parametrize(("seed", "hours_between"), list(product(range(3), [0, 8, 13])))
def test_no_rule_earns_more_by_brute_force(seed, hours_between):
    block_mw = np.random.default_rng(seed).integers(0, 3, (3, 3))
    settings, blocks, kw = case(1000 * block_mw.repeat(8, axis=1), 2, hours_between, 8, step_mw=1)

    def holds(offers):
        @cache
        def safe(since, free, calls):
            teams = [team for size in range(len(free) + 1) for team in combinations(free, size)]
            return not calls or all(
                any(
                    block_mw[list(team), hour // 8].sum() >= offers[hour // 8]
                    and safe(hour + hours_between, free - set(team), calls - 1)
                    for team in teams
                )
                for hour in range(since, 24)
                if offers[hour // 8]
            )

        return safe(0, frozenset(range(3)), 2)

    best = max(sum(offers) for offers in product(*map(range, block_mw.sum(axis=0) + 1)) if holds(offers))
    rule = aggregate(settings, blocks, kw)
    assert (sum(rule.mw), rule.best_possible) == (best, True)


def test_the_rule_adapts_to_the_lines_used():
    """Each block has two able lines of three, so no split into two groups serves them all."""
    able = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]] * 2).T
    settings, blocks, kw = case(2000 * able.repeat(4, axis=1), 2)
    rule = aggregate(settings, blocks, kw)
    assert rule.mw == (2,) * 6
    assert best_fixed_groups_mwh(settings, blocks, kw) == 32
    first = rule.lines_for(0)
    assert {first, rule.lines_for(0, [first])} == {("A",), ("B",)}
    with pytest.raises(InputError, match="call 3"):
        rule.lines_for(0, [("A",), ("B",)])


def test_calls_too_far_apart_to_share_a_day_leave_the_pooled_bid():
    settings, blocks, kw = case(np.full((2, 24), 1500), 2, 24)
    assert aggregate(settings, blocks, kw).mw == (3,) * 6


def test_sixteen_lines_in_hourly_blocks_on_the_long_day():
    grid = DayGrid(dt.date(2016, 10, 30), "Europe/Copenhagen", 60)
    settings, blocks, kw = case(random_kw(0, 16, 25), 3, block_hours=1, grid=grid)
    rule = aggregate(settings, blocks, kw)
    assert walk(rule, settings, blocks, kw) == 25 + 325 + 2925
    assert sum(rule.mw) >= 0.85 * sum(kw.values()).sum() / 3000
