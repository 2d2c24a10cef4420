"""The objectives, in euros to minimise: Energy-Aware Scheduling and Reserve Scheduling."""

from collections.abc import Iterator

import numpy as np

from dsm_core.bill import PeakTerm, SiteTerms
from dsm_core.engine.milp.matrix import ONE, Term
from dsm_core.engine.milp.sharing import arrived_t
from dsm_core.engine.milp.variables import MW, Variables
from dsm_core.engine.problem import CallAnswer, EnergyCost, Floor
from dsm_core.engine.problem.site import most_load_kw


def energy_cost(v: Variables, goal: EnergyCost) -> None:
    """Σ price × (furnace power + holding power) × step length"""
    eur_per_mw, load = goal.prices_for(v.problem.steps) * v.problem.grid.step_hours, _shop_load(v)
    for steps, columns, mw in load:
        v.matrix.pay(columns, eur_per_mw[steps] * mw)
    if goal.floor:
        reserve_floor(v, goal.floor)
    if site := goal.site:
        steps = np.arange(len(site.other_kw))
        v.matrix.pay(ONE, eur_per_mw[steps] @ site.other_kw * MW)
        load.append((steps, np.full(len(steps), ONE), site.other_kw * MW))
        site_export(v, site, load)
        for peak in site.peaks:
            site_peak(v, peak, load)


def _shop_load(v: Variables) -> list[Term]:
    """Terms for furnaces and holding together in MW, one row per step."""
    terms: list[Term] = [(v.cell_step, v.power, 1.0)]
    for line, buffer in enumerate(v.problem.buffers):
        unfilled_kw = buffer.holding_kw + buffer.holding_kw_per_t * buffer.unfilled_t
        terms.append((np.arange(v.problem.steps), ONE, unfilled_kw * MW))
        terms += [
            (at, column, tonnes * buffer.holding_kw_per_t * MW) for at, column, tonnes in arrived_t(v, line)
        ]
    return [
        (at, np.broadcast_to(columns, len(at)), np.broadcast_to(mw, len(at))) for at, columns, mw in terms
    ]


def _summed(load: list[Term], row_of_step: np.ndarray) -> Iterator[Term]:
    """The terms by another numbering of rows, in which -1 leaves a step out."""
    for steps, columns, mw in load:
        at = np.flatnonzero(np.append(row_of_step, -1)[np.minimum(steps, len(row_of_step))] >= 0)
        yield row_of_step[steps[at]], columns[at], mw[at]


def site_export(v: Variables, site: SiteTerms, load: list[Term]) -> None:
    """export = max(0, −the site's load), and each MWh of it earns the export price"""
    matrix, may_export = v.matrix, site.export_loss_eur_mwh != 0
    loss_eur_mwh, spare_mw = site.export_loss_eur_mwh[may_export], -site.other_kw[may_export] * MW
    export = matrix.columns(len(spare_mw))
    matrix.pay(export, loss_eur_mwh * v.problem.grid.step_hours)
    bought = (
        *_summed(load, np.where(may_export, np.cumsum(may_export) - 1, -1)),
        (np.arange(len(export)), export, 1),
    )
    matrix.rows("site_export", len(export), *bought, lower=0)

    # Where selling earns more than buying costs, both at once would make money from nothing.
    if len(odd := np.flatnonzero(loss_eur_mwh < 0)):
        most_mw = most_load_kw(v.problem)[may_export] * MW - spare_mw
        is_buying, rows = matrix.binaries(len(odd)), np.arange(len(odd))
        matrix.each("site_export", (export[odd], 1), (is_buying, spare_mw[odd]), upper=spare_mw[odd])
        row_of_step = np.full(len(may_export), -1)
        row_of_step[np.flatnonzero(may_export)[odd]] = rows
        terms = *_summed(load, row_of_step), (rows, export[odd], 1), (rows, is_buying, -most_mw[odd].clip(0))
        matrix.rows("site_export", len(odd), *terms, upper=0)


def site_peak(v: Variables, peak: PeakTerm, load: list[Term]) -> None:
    """the site's mean load in each interval ≤ paid + excess, and the excess is charged"""
    excess, steps = v.matrix.columns(1), np.bincount(peak.interval[peak.interval >= 0])
    v.matrix.pay(excess, peak.eur_per_kw / MW)
    terms = *_summed(load, peak.interval), (np.arange(len(steps)), excess, -steps)
    v.matrix.rows("site_peak", len(steps), *terms, upper=steps * peak.paid_kw * MW)


def reserve_floor(v: Variables, floor: Floor) -> None:
    """floor[line, block] ≤ each baseline in the block, rewarded by weight × hours"""
    span, blocks = v.problem.interval_steps, floor.block_of_interval
    hours = np.bincount(blocks) * span * v.problem.grid.step_hours
    for line, aim_kw in enumerate(floor.aim_kw):
        floors = v.matrix.columns(len(hours), 0.0, aim_kw * MW)
        v.matrix.pay(floors, -floor.weight_eur_mw_h * hours)
        at = np.flatnonzero(v.problem.furnace_line[v.cell["furnace"]] == line)
        baseline = (v.cell_step[at] // span, v.power[at], 1 / span)
        v.matrix.rows(
            "reserve_floor", len(blocks), baseline, (np.arange(len(blocks)), floors[blocks], -1), lower=0
        )


def call_answer(v: Variables, goal: CallAnswer) -> None:
    """−worth × drop + imbalance cost + day-after price × shifted energy"""
    reserve_drop(v, goal)
    imbalance(v, goal)
    v.matrix.pay(v.lacking, goal.day_after_eur_mwh * v.problem.grid.step_hours)


def reserve_drop(v: Variables, goal: CallAnswer) -> None:
    """mean power + drop ≤ scheduled mean power, in each span of the call; for a rise, both powers negated"""
    scheduled_mw = goal.spans_kw(goal.scheduled_kw) * MW
    drop = v.matrix.columns(1, 0.0, goal.most_kw * MW)
    v.matrix.pay(drop, -goal.worth_eur_mw)
    at = np.flatnonzero((v.cell_step >= goal.start) & (v.cell_step < goal.end))
    mean = (
        (v.cell_step[at] - goal.start) // goal.drop_span_steps,
        v.power[at],
        goal.sign / goal.drop_span_steps,
    )
    count = len(scheduled_mw)
    v.matrix.rows("reserve_drop", count, mean, (np.arange(count), drop, 1), upper=goal.sign * scheduled_mw)
    eur_per_mw = goal.extra_eur_mwh * v.problem.grid.step_hours
    v.matrix.pay(v.power[at], eur_per_mw)
    v.matrix.pay(ONE, -eur_per_mw * scheduled_mw.sum() * goal.drop_span_steps)


def imbalance(v: Variables, goal: CallAnswer) -> None:
    """mean power = baseline + above − below in each interval after the call, at the up and down price"""
    matrix, span = v.matrix, v.problem.interval_steps
    baseline_mw = goal.scheduled_kw[goal.end :].reshape(-1, span).mean(axis=1) * MW
    up, down = goal.up_eur_mwh[goal.end // span :], goal.down_eur_mwh[goal.end // span :]
    count, hours = len(baseline_mw), span * v.problem.grid.step_hours
    above, below = matrix.columns(count), matrix.columns(count, 0.0, baseline_mw)
    matrix.pay(above, up * hours)
    matrix.pay(below, -down * hours)
    at, rows = np.flatnonzero(v.cell_step >= goal.end), np.arange(count)
    mean = ((v.cell_step[at] - goal.end) // span, v.power[at], 1 / span)
    matrix.rows(
        "imbalance", count, mean, (rows, above, -1), (rows, below, 1), lower=baseline_mw, upper=baseline_mw
    )

    # Where being above costs less than being below earns, both at once would make money from nothing.
    odd = np.flatnonzero(up < down)
    is_above = matrix.binaries(len(odd))
    top_mw = v.problem.stages["max_kw"].max() * len(v.problem.furnace_names) * MW
    matrix.each("imbalance", (above[odd], 1), (is_above, -top_mw), upper=0)
    matrix.each("imbalance", (below[odd], 1), (is_above, baseline_mw[odd]), upper=baseline_mw[odd])
