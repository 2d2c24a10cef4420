"""The headline figures of a plan and what they mean, as plain text for the app and the report."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dsm_core.bill import Bill, Money, money_of
from dsm_core.bill.supply import way_to_buy
from dsm_core.errors import InputError
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.figures import KeyFigure, Unit, counted
from dsm_core.libraries import pd
from dsm_core.notes import Kind, Note, gathered, of_kind, on_topic
from dsm_core.planning import Plan
from dsm_core.planning.caveats import DERIVED
from dsm_core.plant.on_grid import cast_t
from dsm_core.reserve import ReserveResult
from dsm_core.studies.scenario.contracts import Contracts


@dataclass(frozen=True)
class Summary:
    """A result's headline figures by name, a sentence on them, and its caveats."""

    figures: dict[str, KeyFigure]
    sentence: str
    caveats: tuple[str, ...]

    @property
    def headlines(self) -> tuple[str, ...]:
        """The keys of a plan's four figures to show first."""
        return ("saving", "reserve", "per_tonne", "peak")

    def known(self, *keys: str) -> list[KeyFigure]:
        """Those of these figures, or of all, that have a value."""
        figures = (self.figures.get(key) for key in keys or self.figures)
        return [figure for figure in figures if figure is not None and figure.value is not None]

    @property
    def what_ifs(self) -> list[Note]:
        """The changes that were made on purpose, so that the figures are not the real ones."""
        return of_kind(self.caveats, Kind.WHAT_IF)

    def table(self) -> pd.DataFrame:
        """One row for each figure that has a value."""
        rows = [(figure.label, figure.amount, figure.symbol, figure.note) for figure in self.known()]
        rows += [(note.kind.title_word, None, "", str(note)) for note in self.what_ifs]
        return pd.DataFrame(rows, columns=["figure", "value", "unit", "note"])


def schedule_to_run(day: Plan, reserve: ReserveResult | None) -> Plan:
    """The day that `reserve` rests on, or else `day`: bids hold only on their own schedule.

    Raises `InputError` if the two results are for different inputs.
    """
    if reserve is None:
        return day
    if (reserve.day.plant, reserve.day.prices, reserve.day.bill) != (day.plant, day.prices, day.bill):
        raise InputError(
            "The reserve result is for another plant, other prices or another bill; work it out again."
        )
    return reserve.day


def summarise(day: Plan, reserve: ReserveResult | None = None, contracts: Contracts | None = None) -> Summary:
    """Figures by key: saving, cost, efr, mean_price, flat, time_of_use, peak, reserve, gap, per_tonne.

    A bill adds bill, site_energy, peak_charges and perhaps co2, and its currency. A contract that was not
    given has no value.
    With `reserve` the peak is that of the schedule to run; the reserve gain bears that schedule's extra cost.
    """
    to_run, cheapest = schedule_to_run(day, reserve), reserve.cheapest if reserve else day
    figures = _money(cheapest) | _rates(cheapest, contracts or Contracts()) | _rest(cheapest, to_run, reserve)
    figures = {key: each.in_money(money_of(day.bill)) for key, each in (figures | _bill(cheapest)).items()}
    notes = gathered(
        _readiness(reserve),
        on_topic(to_run.caveats, DERIVED),
        cheapest.notes,
        reserve.notes if reserve else (),
    )
    return Summary(figures, _sentence(cheapest, reserve), notes)


def _money(day: Plan) -> dict[str, KeyFigure]:
    money, mct_eur = money_of(day.bill), day.mct_total_eur
    # A percentage means nothing near a zero cost.
    has_share = mct_eur > 0 and 0 <= day.saving_eur < mct_eur / 2
    share = f"{day.saving_eur / mct_eur:.1%} below" if has_share else "against"
    saving_note = f"{share} today's practice"
    if abs(day.stock_eur) >= 0.5:  # or it would not be the difference of the two costs beside it
        saving_note += (
            f", with {'+' if day.stock_eur > 0 else ''}{money.text(day.stock_eur)} for metal in stock"
        )
    cost_note = f"today's practice: {money.text(day.mct_costs.cost_eur)}"
    cost_help = "Melting and holding energy at the plan's prices."
    tonnes, made = _output(day)
    per_tonne_note = f"on {tonnes:,.0f} t {made}" if tonnes else "nothing is cast"
    per_tonne_help = (
        "The saving over those tonnes. One day says little about a year; the Overview gives that."
    )
    return {
        "saving": KeyFigure("Saving", day.saving_eur, Unit.EUR, saving_note, GLOSSARY["MCT"]),
        "cost": KeyFigure("Energy cost", day.cost_eur, Unit.EUR, cost_note, cost_help),
        "per_tonne": KeyFigure(
            "Saving a tonne",
            day.saving_eur / tonnes if tonnes else None,
            Unit.EUR_T,
            per_tonne_note,
            per_tonne_help,
            2,
        ),
    }


def _bill(day: Plan) -> dict[str, KeyFigure]:
    if not (day.settled and day.mct_settled):
        return {}
    return bill_figures(day.settled.to_json(), day.mct_settled.to_json(), money_of(day.bill))


def bill_figures(own: Mapping[str, Any], mct: Mapping[str, Any], money: Money) -> dict[str, KeyFigure]:
    """The whole site's bill beside that of today's practice."""

    def figure(label: str, key: str, explanation: str) -> KeyFigure:
        return KeyFigure(label, own[key], Unit.EUR, f"today's practice: {money.text(mct[key])}", explanation)

    charged = "Above a paid peak, the whole period's charge on the excess; else these days' share of it."
    figures = {
        "bill": figure("Whole bill", "total_eur", "The site's energy and peak charges."),
        "site_energy": figure(
            "Site's energy", "energy_eur", "With other load and fees, less what exports earn."
        ),
        "peak_charges": figure("Peak charges", "peak_eur", f"{GLOSSARY['Peak charge']} {charged}"),
    }
    peaks = zip(own.get("peaks", ()), mct.get("peaks", ()), strict=False)
    if within := [pair for pair in peaks if pair[0].get("window")]:
        peak, todays = max(within, key=lambda pair: pair[0]["eur"])
        note = f"{peak['window']}; today's practice: {todays['peak_kw']:,.0f} kW"
        about = "The site's peak in the hours that this charge counts."
        figures["window_peak"] = KeyFigure("Peak in the window", peak["peak_kw"], Unit.KW, note, about)
    if own.get("co2_t") is not None:
        note = f"today's practice: {mct['co2_t']:,.1f} t"
        figures["co2"] = KeyFigure("CO2", own["co2_t"], Unit.T, note, "Of the energy that the site buys.", 1)
    return figures


def efr_label(bill: Bill | None) -> str:
    """The name of the melt shop's mean price, which is paid only on a contract at day-ahead prices."""
    return "Price paid" if way_to_buy(bill) == "spot" else "Price at spot"


def _rates(day: Plan, contracts: Contracts) -> dict[str, KeyFigure]:
    def rate(label: str, value: float | None, note: str, explanation: str) -> KeyFigure:
        return KeyFigure(label, value, Unit.EUR_MWH, "none given" if value is None else note, explanation, 2)

    mct_efr = f"today's practice: {money_of(day.bill).number(day.mct_costs.efr_eur_mwh)}"
    flat_help = "One price for every hour. Enter your own on the Prices page."
    tariff_help = f"{GLOSSARY['Time-of-use tariff']} This is what today's practice would pay under it."
    flat_eur_mwh = contracts.flat_eur_mwh if contracts.has_flat(day.grid.date) else None
    tariff_eur_mwh = None
    if contracts.has_time_of_use(day.grid.date):
        tariff_eur_mwh = contracts.time_of_use_costs(day.plant, day.mct).efr_eur_mwh
    return {
        "efr": rate(efr_label(day.bill), day.costs.efr_eur_mwh, mct_efr, GLOSSARY["EFR"]),
        "mean_price": rate(
            "Mean spot price",
            day.prices.mean_eur_mwh,
            "over the day" if day.grid.days == 1 else f"over the {day.grid.days} days",
            GLOSSARY["Spot price"],
        ),
        "flat": rate("Flat contract", flat_eur_mwh, contracts.flat_source, flat_help),
        "time_of_use": rate("Time-of-use rate", tariff_eur_mwh, contracts.time_of_use_source, tariff_help),
    }


def _rest(day: Plan, to_run: Plan, reserve: ReserveResult | None) -> dict[str, KeyFigure]:
    gain_eur = reserve.net_gain_eur if reserve else None
    gain_note = (
        f"net, from {money_of(day.bill).text(reserve.revenue_eur)} revenue" if reserve else "not worked out"
    )
    gain_help = f"{GLOSSARY['Reserve']} The gain is revenue less expected call cost and extra energy cost."
    gap_note = "no bound was proven" if day.gap_eur is None else "at most, by any schedule"
    return {
        "peak": peak_figure(to_run.peak_kw, day.mct_peak_kw, of_site=day.bill is not None),
        "reserve": KeyFigure("Reserve gain", gain_eur, Unit.EUR, gain_note, gain_help),
        "gap": KeyFigure("Left to gain", day.gap_eur, Unit.EUR, gap_note, GLOSSARY["Gap"]),
    }


def peak_figure(peak_kw: float, mct_peak_kw: float, of_site: bool) -> KeyFigure:
    """The peak of the melt shop or of the site, beside that of today's practice."""
    label, term = ("Site's peak", "Peak charge") if of_site else ("Peak power", "Peak power")
    note = f"today's practice: {mct_peak_kw:,.0f} kW"
    return KeyFigure(label, peak_kw, Unit.KW, note, GLOSSARY[term])


def _output(day: Plan) -> tuple[float, str]:
    """The tonnes that the plan and today's practice both make, and the word for that."""
    if day.plant.is_jobbing or not day.plant.shifts:
        return day.costs.tonnes, "poured" if day.plant.shifts else "melted"
    return float(sum(cast_t(day.plant, line, day.grid).sum() for line in day.plant.lines)), "cast"


def _saving_words(day: Plan) -> str:
    first, last = (f"{date.day} {date:%B %Y}" for date in (day.grid.date, day.grid.last_date))
    money = money_of(day.bill)
    when, whose = (f"On {first}", "the day's") if first == last else (f"From {first} to {last}", "the")
    if day.plant.shifts and not any(
        plan.stages for each in (day.schedule, day.mct) for plan in each.furnaces.values()
    ):
        holding = (
            f" Keeping the buffers hot costs {money.text(day.cost_eur)}." if day.costs.holding_mwh else ""
        )
        if day.plant.is_jobbing and not day.first_state.late_minutes:
            return f"{when} the list has no heat, so there is nothing to move."
        return f"{when} the plant does not melt, so there is nothing to move.{holding}"
    if day.saving_eur < 0.005:
        outcome = f"{when} no schedule was found that costs less than today's practice"
    else:
        how = "to where they cost the site least" if day.bill else "to cheaper hours"
        tonnes, made = _output(day)
        same = f"{tonnes:,.0f} t {made if day.plant.shifts else 'of metal'}"
        outcome = (
            f"{when}, moving melts {how} saves {money.text(day.saving_eur)} against today's practice, "
            f"with the same {same}"
        )
    if way_to_buy(day.bill) != "spot":  # the day's prices are then not what the plant pays
        return f"{outcome}."
    return (
        f"{outcome}. The plant pays {money.per_mwh(day.costs.efr_eur_mwh)} where {whose} mean price is "
        f"{money.number(day.prices.mean_eur_mwh)}."
    )


def proof_sentence(day: Plan) -> str:
    """That the plan was checked, and what is proven of its cost."""
    checked = "A separate check has found that the plan keeps every rule of the plant."
    if day.plant.is_jobbing and day.first_state.late_minutes:
        checked = f"{checked[:-1]}, but for the windows of the heats that are named as late."
    if day.gap_eur is None:
        return checked
    ahead = ", counting the hours that the planner looks ahead to" if day.plant.shifts else ""
    return (
        f"{checked} It is proven that no plan could save over {money_of(day.bill).text(day.gap_eur)} more"
        f"{ahead}. That is a limit, and need not be within reach."
    )


def _accepted(reserve: ReserveResult) -> str:
    share = reserve.settings.accepted_share
    return "every bid is accepted" if share == 1 else f"{share:.0%} of the bids are accepted"


def _sentence(day: Plan, reserve: ReserveResult | None) -> str:
    words, money = _saving_words(day), money_of(day.bill)
    if late := len(day.first_state.late_minutes) if day.plant.is_jobbing else 0:
        words = f"{counted(late, 'heat')} would be late. {words}"
    if reserve is None:
        return words
    if not (blocks := sum(bid.mw > 0 for bid in reserve.bids)):
        return f"{words} It has no reserve to sell in any block."
    effect = "adds" if reserve.net_gain_eur >= 0 else "loses"
    return (
        f"{words} Selling up to {max(bid.mw for bid in reserve.bids):g} MW of reserve in {blocks} of "
        f"{len(reserve.bids)} blocks {effect} {money.text(abs(reserve.net_gain_eur))} after its costs, "
        f"if {_accepted(reserve)}: {money.text(day.saving_eur + reserve.net_gain_eur)} in all."
    )


def _readiness(reserve: ReserveResult | None) -> list[str]:
    if reserve is None or reserve.readiness_cost_eur < 0.5:
        return []
    money = money_of(reserve.day.bill)
    return [
        "The saving and the price paid are those of the cheapest schedule. To sell the reserve the plant "
        f"runs a steadier one, shown here, which costs {money.text(reserve.readiness_cost_eur)} more and "
        f"pays {money.per_mwh(reserve.day.costs.efr_eur_mwh)}. The reserve gain is net of that."
    ]
