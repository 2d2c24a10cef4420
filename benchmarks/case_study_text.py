"""The case study's page. Every figure and verdict of ours follows from what was measured."""

import textwrap
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from dsm_core.errors import DsmError
from dsm_core.reserve import BlockBid
from dsm_core.studies import BacktestResult, SweepResult
from dsm_core.studies.backtest.result import WEEKDAYS
from dsm_core.studies.sweep.result import SweepPoint

# As published, in EUR/MWh.
PAPER_MEAN_PRICE = (30.44, 27.21)
PAPER_WEEK_36 = (35.41, 28.63, 27.46, 30.12, 30.00, 26.11, 25.48)
PAPER_WEEK_37 = (29.09, 28.24, 26.52, 26.70, 24.04, 25.20, 23.64)
PAPER_LAST_WEEK = (30.29, 28.29, 26.75, 26.78, 24.28, 25.35, 23.67)
PAPER_TIME_OF_USE, PAPER_FLAT = 27.8, 30.4


class Measured(NamedTuple):
    exact: BacktestResult  # weeks 36 and 37
    last_week: BacktestResult  # week 37
    tariff: BacktestResult
    cheapest: SweepResult  # reserve with readiness off
    ready: SweepResult  # by reward and block length
    day_seconds: float
    reserve_seconds: float

    def week(self, number: int, column: str = "efr_eur_mwh") -> list[float]:
        return self.exact.days()[column].tolist()[7 * (number - 36) :][:7]

    def point(self, reward: float, hours: float) -> SweepPoint:
        return next(p for p in self.ready.points if p.values == {"reward": reward, "block_hours": hours})


class Verdict(NamedTuple):
    claim: str
    holds: bool
    evidence: str


def energy_verdicts(measured: Measured) -> list[Verdict]:
    days, blind = measured.exact.days(), fmean(measured.last_week.days()["efr_eur_mwh"])
    below = int((days["efr_eur_mwh"] < days["mean_price_eur_mwh"]).sum())
    efr_36, efr_37, mean_37 = (
        fmean(measured.week(36)),
        fmean(measured.week(37)),
        fmean(measured.week(37, "mean_price_eur_mwh")),
    )
    kept = (mean_37 - blind) / (mean_37 - efr_37) if efr_37 < mean_37 else 0.0
    paper_kept = (PAPER_MEAN_PRICE[1] - fmean(PAPER_LAST_WEEK)) / (PAPER_MEAN_PRICE[1] - fmean(PAPER_WEEK_37))
    tariff, efr = measured.tariff.totals.efr_eur_mwh, measured.exact.totals.efr_eur_mwh
    paper_efr = fmean(PAPER_WEEK_36 + PAPER_WEEK_37)
    return [
        Verdict(
            "The EFR is below the day's mean price every day",
            below == len(days),
            f"On {below} of {len(days)} days",
        ),
        Verdict(
            "Planning on last week's prices keeps most of the gain",
            kept > 0.5,
            f"It keeps {kept:.0%} of the distance from mean price to EFR; in the paper {paper_kept:.0%}",
        ),
        Verdict(
            "The time-of-use EFR lies between those of weeks 37 and 36",
            efr_37 < tariff < efr_36,
            f"{tariff:.2f} against {efr_37:.2f} and {efr_36:.2f}; in the paper {PAPER_TIME_OF_USE} against "
            f"{fmean(PAPER_WEEK_37):.2f} and {fmean(PAPER_WEEK_36):.2f}",
        ),
        Verdict(
            "Scheduling at spot prices beats the flat contract",
            efr < PAPER_FLAT,
            f"The EFR is {efr / PAPER_FLAT - 1:+.1%} from {PAPER_FLAT}; in the paper "
            f"{paper_efr / PAPER_FLAT - 1:+.1%}",
        ),
    ]


def reserve_verdicts(measured: Measured) -> list[Verdict]:
    usual, hourly, doubled = measured.point(10, 4), measured.point(10, 1), measured.point(20, 4)
    helped = [a.label for a, b in zip(usual.bids, usual.bids_without_daf, strict=True) if a.mw != b.mw]
    prices = [bid.min_price_eur_mw_h for bid in usual.bids if bid.mw]
    empty = sum(not bid.mw for bid in measured.cheapest.points[0].bids)
    return [
        Verdict(
            "Some 4-hour blocks allow no bid",
            empty > 0,
            f"{empty} of {len(usual.bids)} on the cheapest schedule",
        ),
        Verdict(
            "Hourly blocks sell more than 4-hour ones",
            _mean_mw(hourly.bids) > _mean_mw(usual.bids),
            f"A mean bid of {_mean_mw(hourly.bids):.2f} MW against {_mean_mw(usual.bids):.2f} MW",
        ),
        Verdict(
            "DAF changes the last block's bid and no other",
            helped == [usual.bids[-1].label],
            f"It changes {', '.join(helped) or 'no bid'}",
        ),
        Verdict(
            "Twice the reward raises the last block's bid",
            doubled.bids[-1].mw > usual.bids[-1].mw,
            f"{doubled.bids[-1].mw:g} MW at 20 EUR/MW per hour, {usual.bids[-1].mw:g} MW at 10",
        ),
        Verdict(
            "Minimum prices are well below the reward (here: under half)",
            bool(prices) and max(prices) < 5,
            f"At most {max(prices):.2f} against 10 EUR/MW per hour" if prices else "There is no bid",
        ),
    ]


def _mean_mw(bids: Sequence[BlockBid]) -> float:
    return float(np.average([bid.mw for bid in bids], weights=[bid.hours for bid in bids]))


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(f"{c:,.2f}" if isinstance(c, float) else str(c) for c in cells) + " |"

    return "\n".join([line(head), "|" + "---|" * len(head), *map(line, rows)])


def _opening(measured: Measured) -> list[str]:
    scenario, totals = measured.exact.study.scenario, measured.exact.totals
    verdicts = energy_verdicts(measured) + reserve_verdicts(measured)
    held = sum(verdict.holds for verdict in verdicts)
    ours = 1 - totals.efr_eur_mwh / totals.mean_price_eur_mwh
    theirs = 1 - fmean(PAPER_WEEK_36 + PAPER_WEEK_37) / fmean(PAPER_MEAN_PRICE)
    return [
        "# The paper's case study",
        "Ramin, Spinelli and Brusaferri (Applied Energy 225, 2018) scheduled a real foundry on the "
        "day-ahead prices of western Denmark in weeks 36 and 37 of 2016. This page repeats their study on "
        "the same prices. Its reserve findings use day-after flexibility (DAF): a called line may leave its "
        "last melts to the next day.",
        "**The plants differ, so only the pattern compares.** Theirs is confidential; ours is the "
        f"{'synthetic ' if scenario.plant.synthetic else ''}{scenario.plant.name}, with "
        f"{len(scenario.plant.furnaces)} furnaces and {totals.energy_mwh / totals.days:.0f} MWh a day. Its "
        f"equivalent flat rate (EFR, cost over energy) is {abs(ours):.1%} "
        f"{'below' if ours > 0 else 'above'} the mean price, theirs {theirs:.1%} below. That says that this "
        f"plant is {'more' if ours > theirs else 'less'} flexible, and nothing about the two methods.",
        "## What holds",
        f"Of {len(verdicts)} findings in the paper, {held} {'holds' if held == 1 else 'hold'} for this "
        "plant.",
        _table(
            ["The paper finds", "Here", "Measured"],
            ((v.claim, "holds" if v.holds else "**does not hold**", v.evidence) for v in verdicts),
        ),
    ]


def _energy(measured: Measured) -> list[str]:
    rows = {
        "Week 36, mean price": measured.week(36, "mean_price_eur_mwh"),
        "Week 36, EFR": measured.week(36),
        "Week 36, the paper's EFR": PAPER_WEEK_36,
        "Week 37, mean price": measured.week(37, "mean_price_eur_mwh"),
        "Week 37, EFR": measured.week(37),
        "Week 37, the paper's EFR": PAPER_WEEK_37,
        "Week 37 planned on week 36, EFR": measured.last_week.days()["efr_eur_mwh"].tolist(),
        "Week 37 planned on week 36, the paper's EFR": PAPER_LAST_WEEK,
    }
    tariff, days = measured.tariff.totals, measured.exact.days()
    gap, cost_eur = days["gap_eur"].sum(skipna=False), measured.exact.totals.cost_eur
    blind_eur = measured.last_week.totals.cost_eur - sum(measured.week(37, "cost_eur"))
    return [
        "## Day-ahead scheduling",
        _table(["EUR/MWh", *WEEKDAYS, "Mean"], ([name, *week, fmean(week)] for name, week in rows.items())),
        f"Planned on week 36's prices, week 37 costs {abs(blind_eur):,.0f} EUR "
        f"{'more' if blind_eur >= 0 else 'less'}. The schedule minimises cost, not the EFR: one that loses "
        "more heat in cheap hours can show a lower EFR.",
        f"Under the paper's time-of-use tariff the EFR over both weeks is {tariff.efr_eur_mwh:.2f} EUR/MWh, "
        f"at a mean tariff price of {tariff.mean_price_eur_mwh:.2f}. The paper gives {PAPER_TIME_OF_USE} "
        "and does not say for which days.",
        "The paper's saving against a flat contract joins two gains: from buying at spot prices, and from "
        "scheduling against minimum cycle time (MCT). Here they are apart, over both weeks, in EUR:",
        _table(
            ["Today's contract", "Cost today", "EUR/MWh", "From the contract", "From scheduling", "Together"],
            measured.exact.contracts().itertuples(index=False),
        ),
        "No bound was proven for some days."
        if np.isnan(gap)
        else f"Proven bounds leave at most {gap:,.0f} EUR more to gain, {gap / cost_eur:.1%} of the cost.",
    ]


def _reserve(measured: Measured) -> list[str]:
    def row(name: str, result: SweepResult, point: SweepPoint) -> list[object]:
        figures = result.table().iloc[point.number]
        prices = [figures[key] for key in ("min_price_eur_mw_h", "min_price_without_daf_eur_mw_h")]
        return [
            *(name, f"{point.values['reward']:g}", f"{point.bids[0].hours:g} h"),
            *(figures["mean_bid_mw"], figures["mean_bid_without_daf_mw"]),
            *("no bid" if np.isnan(price) else price for price in prices),
            figures["reserve_gain_eur"],
        ]

    cheapest, usual = measured.cheapest.points[0], measured.point(10, 4)
    by_block = {
        "Cheapest schedule": cheapest.bids,
        "Ready schedule": usual.bids,
        "Ready schedule, without DAF": usual.bids_without_daf,
        "Ready schedule, reward of 20": measured.point(20, 4).bids,
    }
    head = [
        "Schedule",
        "Reward",
        "Block",
        "Mean bid, MW",
        "without DAF",
        "Highest minimum price",
        "without DAF",
    ]
    return [
        "## Reserve",
        f"The day is {measured.ready.study.scenario.date}; the paper does not name its own, and gives its "
        "reserve results as curves only. The settings are the paper's: a reward of 10 EUR/MW per hour, a "
        "call probability of 1/48, an imbalance band of 20%, and DAF at 100 "
        "EUR/MWh. A ready schedule accepts a higher energy cost where that sells more reserve, and its net "
        "gain bears that cost. Bids are capped at the market's "
        f"{measured.ready.study.scenario.reserve.market.max_mw:g} MW.",
        _table(
            ["Bid, MW", *(bid.label for bid in usual.bids)],
            ([name, *(f"{bid.mw:g}" for bid in bids)] for name, bids in by_block.items()),
        ),
        "Rewards and minimum prices are in EUR/MW per hour:",
        _table(
            [*head, "Net gain, EUR"],
            [
                row("Cheapest", measured.cheapest, cheapest),
                *(row("Ready", measured.ready, p) for p in measured.ready.points),
            ],
        ),
    ]


def page(measured: Measured, machine: str) -> str:
    means = tuple(round(fmean(measured.week(week, "mean_price_eur_mwh")), 2) for week in (36, 37))
    if means != PAPER_MEAN_PRICE:
        raise DsmError(
            f"The weeks' mean prices are {means} and the paper's {PAPER_MEAN_PRICE}; these are not DK1's."
        )
    effort = measured.exact.study.scenario.effort
    closing = [
        "## Repeating it",
        f"```sh\npython -m benchmarks.case_study --effort {effort} --download    # or --prices FILE\n```",
        f"That command writes this page. On {machine}, a day's schedule took {measured.day_seconds:.1f} s, "
        "averaged over the 14 days, and the cheapest schedule with its reserve "
        f"{measured.reserve_seconds:.0f} s. The paper reports 351 s and 1,980 s with Gurobi, for another "
        "plant on another computer.",
        "Prices: Energinet (www.energidataservice.dk), CC BY 4.0.",
    ]
    blocks = [*_opening(measured), *_energy(measured), *_reserve(measured), *closing]
    fill = textwrap.TextWrapper(110, break_on_hyphens=False).fill
    return "\n\n".join(block if "\n" in block else fill(block) for block in blocks) + "\n"
