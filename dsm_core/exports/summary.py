"""The headline figures of a plan and what they mean, as plain text for the app and the report."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from dsm_core.day_ahead import DayAheadResult
from dsm_core.errors import InputError
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.plant.doubts import plant_doubts
from dsm_core.plant.on_grid import cast_t
from dsm_core.reserve import ReserveResult
from dsm_core.studies.contracts import Contracts

DAYS_A_YEAR = 365
_PER_MWH = "EUR/MWh"


class KeyFigure(NamedTuple):
    label: str
    value: float | None  # None: not calculated
    unit: str
    note: str  # a few words to show under the value
    help: str
    decimals: int = 0

    @property
    def number(self) -> str:
        return "–" if self.value is None else f"{round(self.value, self.decimals) + 0:,.{self.decimals}f}"

    @property
    def text(self) -> str:
        return self.number if self.value is None else f"{self.number} {self.unit}".strip()


@dataclass(frozen=True)
class Summary:
    figures: dict[str, KeyFigure]
    sentence: str
    caveats: tuple[str, ...]

    @property
    def headlines(self) -> tuple[str, ...]:
        """The keys of a plan's four figures to show first."""
        return ("saving", "reserve", "per_tonne" if "per_tonne" in self.figures else "yearly", "peak")

    def table(self) -> pd.DataFrame:
        rows = [(figure.label, figure.value, figure.unit, figure.note) for figure in self.figures.values()]
        return pd.DataFrame(rows, columns=["figure", "value", "unit", "note"])


def euros(amount_eur: float) -> str:
    return f"{amount_eur:,.2f} EUR" if 0 < abs(amount_eur) < 10 else f"{round(amount_eur):,} EUR"


def schedule_to_run(day: DayAheadResult, reserve: ReserveResult | None) -> DayAheadResult:
    """Bids hold only on the schedule that they were worked out for."""
    if reserve is None:
        return day
    if (reserve.day.plant, reserve.day.prices) != (day.plant, day.prices):
        raise InputError("The reserve result is for another plant or other prices; work it out again.")
    return reserve.day


def summarise(
    day: DayAheadResult, reserve: ReserveResult | None = None, contracts: Contracts | None = None
) -> Summary:
    """Figures by key: saving, cost, efr, mean_price, flat, time_of_use, peak, reserve, yearly, gap.

    With shifts, yearly has no value and per_tonne is added.
    With `reserve` the peak is that of the schedule to run; the reserve gain bears that schedule's extra cost.
    """
    to_run, cheapest = schedule_to_run(day, reserve), reserve.cheapest if reserve else day
    figures = _money(cheapest) | _rates(cheapest, contracts or Contracts()) | _rest(cheapest, to_run, reserve)
    if day.plant.shifts:
        figures |= _with_shifts(cheapest)
    caveats = (*_readiness(reserve), *_caveats(to_run), *cheapest.notes, *(reserve.notes if reserve else ()))
    return Summary(figures, _sentence(cheapest, reserve), caveats)


def _money(day: DayAheadResult) -> dict[str, KeyFigure]:
    mct_eur = day.mct_costs.cost_eur
    # A percentage means nothing near a zero cost.
    has_share = mct_eur > 0 and day.saving_eur < mct_eur / 2
    share = f"{day.saving_eur / mct_eur:.1%} below" if has_share else "against"
    cost_help = "Melting and holding energy at the plan's prices."
    return {
        "saving": KeyFigure("Saving", day.saving_eur, "EUR", f"{share} today's practice", GLOSSARY["MCT"]),
        "cost": KeyFigure(
            "Energy cost", day.cost_eur, "EUR", f"today's practice: {euros(mct_eur)}", cost_help
        ),
    }


def _rates(day: DayAheadResult, contracts: Contracts) -> dict[str, KeyFigure]:
    def rate(label: str, value: float, note: str, explanation: str) -> KeyFigure:
        return KeyFigure(label, value, _PER_MWH, note, explanation, 2)

    mct_efr = f"today's practice: {day.mct_costs.efr_eur_mwh:,.2f}"
    flat_help = "One price for every hour. The paper's is from 2016: enter your own to compare."
    tariff_help = f"{GLOSSARY['Time-of-use tariff']} This is what today's practice would pay under it."
    tariff_eur_mwh = contracts.time_of_use_costs(day.plant, day.mct).efr_eur_mwh
    return {
        "efr": rate("Price paid (EFR)", day.costs.efr_eur_mwh, mct_efr, GLOSSARY["EFR"]),
        "mean_price": rate(
            "Mean spot price",
            day.prices.mean_eur_mwh,
            "over the day" if day.grid.days == 1 else f"over the {day.grid.days} days",
            GLOSSARY["Spot price"],
        ),
        "flat": rate("Flat contract", contracts.flat_eur_mwh, contracts.flat_source, flat_help),
        "time_of_use": rate("Time-of-use rate", tariff_eur_mwh, contracts.time_of_use_source, tariff_help),
    }


def _rest(day: DayAheadResult, to_run: DayAheadResult, reserve: ReserveResult | None) -> dict[str, KeyFigure]:
    gain_eur = reserve.net_gain_eur if reserve else None
    gain_note = f"net, from {euros(reserve.revenue_eur)} revenue" if reserve else "not worked out"
    gain_help = f"{GLOSSARY['Reserve']} The gain is revenue less expected call cost and extra energy cost."
    peak_note = f"today's practice: {day.mct_costs.peak_kw / 1000:,.1f} MW"
    yearly_eur = DAYS_A_YEAR * (day.saving_eur + (gain_eur or 0))
    yearly_note = f"this day{' with reserve' * bool(reserve)} × {DAYS_A_YEAR}"
    yearly_help = "An extrapolation from one day, not a forecast. A backtest over a year gives a real figure."
    gap_note = "no bound was proven" if day.gap_eur is None else "at most, by any schedule"
    return {
        "peak": KeyFigure(
            "Peak power", to_run.costs.peak_kw / 1000, "MW", peak_note, GLOSSARY["Peak power"], 1
        ),
        "reserve": KeyFigure("Reserve gain", gain_eur, "EUR", gain_note, gain_help),
        "yearly": KeyFigure(
            "A year, extrapolated", float(f"{yearly_eur:.3g}"), "EUR", yearly_note, yearly_help
        ),
        "gap": KeyFigure("Left to gain (gap)", day.gap_eur, "EUR", gap_note, GLOSSARY["Gap"]),
    }


def _cast_t(day: DayAheadResult) -> float:
    return float(sum(cast_t(day.plant, line, day.grid).sum() for line in day.plant.lines))


def _with_shifts(day: DayAheadResult) -> dict[str, KeyFigure]:
    """A year has days off, holidays and closures, so no day or week is multiplied up to one."""
    tonnes, how = _cast_t(day), "For a year's figure, run a backtest over a whole year."
    value, note = (
        (day.saving_eur / tonnes, f"on {tonnes:,.0f} t cast") if tonnes else (None, "nothing is cast")
    )
    return {
        "yearly": KeyFigure("A year", None, "EUR", "needs a backtest", how),
        "per_tonne": KeyFigure(
            "Saving a tonne", value, "EUR/t", note, f"The saving over the tonnes cast. {how}", 2
        ),
    }


def _saving_words(day: DayAheadResult) -> str:
    first, last = (f"{date.day} {date:%B %Y}" for date in (day.grid.date, day.grid.last_date))
    when, whose = (f"On {first}", "the day's") if first == last else (f"From {first} to {last}", "the")
    if day.plant.shifts and not any(
        plan.stages for each in (day.schedule, day.mct) for plan in each.furnaces.values()
    ):
        holding = f" Keeping the buffers hot costs {euros(day.cost_eur)}." if day.costs.holding_mwh else ""
        return f"{when} the plant does not melt, so there is nothing to move.{holding}"
    if day.saving_eur < 0.005:
        outcome = f"{when} no schedule was found that costs less than today's practice"
    else:
        same = f"{_cast_t(day):,.0f} t cast" if day.plant.shifts else f"{day.costs.tonnes:,.0f} t of metal"
        outcome = (
            f"{when}, moving melts to cheaper hours saves {euros(day.saving_eur)} against today's practice, "
            f"with the same {same}"
        )
    return (
        f"{outcome}. The plant pays {day.costs.efr_eur_mwh:,.2f} {_PER_MWH} where {whose} mean price is "
        f"{day.prices.mean_eur_mwh:,.2f}."
    )


def _sentence(day: DayAheadResult, reserve: ReserveResult | None) -> str:
    words = _saving_words(day)
    if reserve is None:
        return words
    if not (blocks := sum(bid.mw > 0 for bid in reserve.bids)):
        return f"{words} It has no reserve to sell in any block."
    effect = "adds" if reserve.net_gain_eur >= 0 else "loses"
    return (
        f"{words} Selling up to {max(bid.mw for bid in reserve.bids):g} MW of reserve in {blocks} of "
        f"{len(reserve.bids)} blocks {effect} {euros(abs(reserve.net_gain_eur))} after its costs, "
        f"if every bid is accepted: {euros(day.saving_eur + reserve.net_gain_eur)} in all."
    )


def synthetic_note(plant: bool, prices: bool) -> list[str]:
    subject = (
        "The plant and the prices are" if plant and prices else "The plant is" if plant else "The prices are"
    )
    return [f"{subject} synthetic: made up for trying the tool."] if plant or prices else []


def _readiness(reserve: ReserveResult | None) -> list[str]:
    if reserve is None or reserve.readiness_cost_eur < 0.5:
        return []
    return [
        "The saving and the price paid are those of the cheapest schedule. To sell the reserve the plant "
        f"runs a steadier one, shown here, which costs {euros(reserve.readiness_cost_eur)} more and pays "
        f"{reserve.day.costs.efr_eur_mwh:,.2f} {_PER_MWH}. The reserve gain is net of that."
    ]


def _caveats(day: DayAheadResult) -> list[str]:
    caveats = synthetic_note(day.plant.synthetic, day.prices.synthetic)
    caveats += [*plant_doubts(day.plant), *day.prices.source_notes]
    if (more_mw := (day.costs.peak_kw - day.mct_costs.peak_kw) / 1000) >= 0.05:
        caveats.append(
            f"The peak is {more_mw:,.1f} MW above today's practice. If your grid charge depends on the peak, "
            "that can cancel the saving: cap the plant's power to see what is left."
        )
    if abs(change_t := day.costs.buffer_change_t) >= 0.05:
        level = "fuller" if change_t > 0 else "emptier"
        span = "day" if day.grid.days == 1 else "plan"
        caveats.append(f"The buffers end the {span} {abs(change_t):,.1f} t {level} than they began it.")
    return caveats
