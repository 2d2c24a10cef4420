"""The headline figures of a backtest or a sweep, and what they mean."""

import pandas as pd

from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.summary import DAYS_A_YEAR, KeyFigure, Summary, euros, synthetic_note
from dsm_core.plant.doubts import plant_doubts
from dsm_core.prices import Reading
from dsm_core.studies import BacktestResult, Scenario, SweepResult
from dsm_core.studies.sweep import describe
from dsm_core.studies.sweep_parameters import PARAMETERS
from dsm_core.studies.sweep_run import READINESS_CHOICES


def _about_inputs(scenario: Scenario) -> list[str]:
    reading = Reading() if scenario.tariff else scenario.prices.reading
    made_up = synthetic_note(scenario.plant.synthetic, reading.synthetic)
    return [*made_up, *plant_doubts(scenario.plant), *reading.source_notes()]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def summarise_backtest(result: BacktestResult) -> Summary:
    study, totals, caveats = result.study, result.totals, _backtest_caveats(result)
    if not totals.days:
        return Summary({}, "No day has a result.", caveats)
    days, gain_eur = _count(totals.days, "day"), totals.reserve_gain_eur
    if study.scenario.plant.shifts:
        days = _count(totals.days - totals.days_off, "working day")
    planned = "that day's prices" if study.forecast == "exact" else "the prices of a week before"
    whose = "those days'" if totals.days_off else "the"
    effect = "saves" if totals.saving_eur >= 0 else "loses"
    sentence = (
        f"Over {days} from {study.first} to {study.last}, planning each day on {planned} {effect} "
        f"{euros(abs(totals.saving_eur))} against today's practice. The plant pays {totals.efr_eur_mwh:,.2f} "
        f"EUR/MWh where {whose} mean price is {totals.mean_price_eur_mwh:,.2f}."
    )
    mean_note = f"mean spot price: {totals.mean_price_eur_mwh:,.2f}"
    peak_note = f"today's practice: {totals.mct_peak_kw / 1000:,.1f} MW"
    figures = {
        "saving": KeyFigure("Saving", totals.saving_eur, "EUR", f"over {days}", GLOSSARY["MCT"]),
        "yearly": _yearly(result, days),
        "efr": KeyFigure("Price paid (EFR)", totals.efr_eur_mwh, "EUR/MWh", mean_note, GLOSSARY["EFR"], 2),
        "peak": KeyFigure("Peak power", totals.peak_kw / 1000, "MW", peak_note, GLOSSARY["Peak power"], 1),
    }
    if gain_eur is not None:
        sentence += f" Reserve {'adds' if gain_eur >= 0 else 'loses'} {euros(abs(gain_eur))} after its costs."
        figures["reserve"] = KeyFigure(
            "Reserve gain", gain_eur, "EUR", f"net, over {days}", GLOSSARY["Reserve"]
        )
    return Summary(figures, sentence, caveats)


def _yearly(result: BacktestResult, days: str) -> KeyFigure:
    """A few weeks say nothing of the holidays and closures in a year of shifts."""
    totals, note = result.totals, f"from {days}{', with reserve' * result.study.reserve}"
    gain_eur, whole_year = totals.saving_eur + (totals.reserve_gain_eur or 0), totals.days >= DAYS_A_YEAR
    if result.study.scenario.plant.shifts and not whole_year:
        working = totals.days - totals.days_off
        explanation = "For a year's figure, run a whole year: it has days off, holidays and closures."
        return KeyFigure(
            "A working day, on average", gain_eur / working if working else None, "EUR", note, explanation
        )
    label, yearly_eur = (
        "A year, on average" if whole_year else "A year, extrapolated",
        gain_eur / totals.days * DAYS_A_YEAR,
    )
    return KeyFigure(
        label, float(f"{yearly_eur:.3g}"), "EUR", note, f"The mean calendar day × {DAYS_A_YEAR}."
    )


def _shift_caveats(result: BacktestResult) -> list[str]:
    totals = result.totals
    caveats = [
        "Each day goes on from the day before. After a rest of a day or more the plant starts cold, with "
        "its buffers at their start level."
    ]
    if abs(totals.stock_eur) >= 0.005:
        more = "more" if totals.stock_eur > 0 else "less"
        caveats.append(
            f"The saving includes {totals.stock_eur:+,.2f} EUR for ending those stretches with {more} metal "
            "and heat in stock than today's practice."
        )
    if totals.days_off:
        caveats.append(
            f"Days off: {totals.days_off:,}. What it costs to keep the metal hot on them is in every sum, "
            "and their prices are in no mean."
        )
    return caveats


def _backtest_caveats(result: BacktestResult) -> tuple[str, ...]:
    study, caveats = result.study, _about_inputs(result.study.scenario)
    if not result.complete:
        caveats.append(f"Unfinished: {len(result.finished)} of {_count(len(study.dates), 'day')} are done.")
    if skipped := len(result.skipped()):
        caveats.append(f"Skipped: {_count(skipped, 'day')}, left out of every sum and mean.")
    if study.scenario.plant.shifts:
        caveats += _shift_caveats(result)
    if study.reserve and study.scenario.rewards is None:
        caveats.append(
            "The reserve reward is an assumption, the same every day. Load real rewards to replace it."
        )
    if changes := sorted({change.kind for change in study.scenario.changes} - {"set"}):
        caveats.append(f"The scenario's price changes hold on every day: {', '.join(changes)}.")
    return (*caveats, *result.notes)


def contracts_note(result: BacktestResult) -> str:
    contracts = result.study.scenario.contracts
    return (
        f"Flat contract: {contracts.flat_eur_mwh:g} EUR/MWh, {contracts.flat_source}. "
        f"Time-of-use tariff: {contracts.time_of_use_source}. "
        "The gain from changing contract depends wholly on these."
    )


def summarise_sweep(result: SweepResult, measure: str | None = None) -> Summary:
    study, measure = result.study, result.check_measure(measure)
    caveats = _about_inputs(study.scenario)
    if not result.complete:
        caveats.append("Unfinished: points are missing or may still improve.")
    if failed := sum(bool(point.problem) for point in result.points):
        caveats.append(f"No result at {_count(failed, 'point')}. The causes are listed with the points.")
    pays = len(study.vary.get("reward", [0])) * len(study.vary.get("call_probability", [0]))
    auto = study.scenario.reserve.readiness == "auto" and "floor_weight" not in study.vary
    if auto and pays > READINESS_CHOICES and not (study.every_point or study.tornado):
        caveats.append(
            f"Readiness was chosen at {READINESS_CHOICES} of the rewards and call probabilities. "
            "The others bid with the best of those plans, so solving one alone may gain more."
        )
    return Summary({}, _sweep_sentence(result, measure), (*caveats, *result.notes))


def _sweep_sentence(result: SweepResult, measure: str) -> str:
    study, values, title = result.study, result.table()[measure].round(2), result.measures[measure]
    if values.isna().all():
        return "No point has a result."
    if values.min() == values.max() and values.count() > 1:
        return f"{title}: {values.min():,.2f} at every point that has a result."
    if study.tornado:
        widest = result.swings(measure).iloc[0] if len(values) > 1 else None
        if widest is None or pd.isna(values.iloc[0]) or result.points[0].values:
            return "The scenario itself has no result to compare with, or nothing else has one."
        label, swing = PARAMETERS[widest["parameter"]].label, widest["swing"]
        return (
            f"{title}: {values.iloc[0]:,.2f} as things are. Within the values tried, {label} matters most, "
            f"with a swing of {swing:,.2f}."
        )
    low, high = (describe(result.points[int(at)].values) for at in (values.idxmin(), values.idxmax()))
    sentence = f"{title}: from {values.min():,.2f} ({low}) to {values.max():,.2f} ({high})."
    if study.peak_charge_eur_mw_year and (best := result.best()):
        sentence += (
            f" With a peak charge of {study.peak_charge_eur_mw_year:,.0f} EUR per MW and year, "
            f"the best choice is {describe(best.values)}."
        )
    return sentence
