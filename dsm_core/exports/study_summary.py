"""The headline figures of a backtest or a sweep, and what they mean."""

from dsm_core.bill import money_of
from dsm_core.bill.supply import way_to_buy
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.summary import Summary, bill_figures, efr_label, peak_figure
from dsm_core.figures import KeyFigure, Unit, counted, number_text, roughly
from dsm_core.libraries import pd
from dsm_core.notes import gathered
from dsm_core.studies import BacktestResult, SweepResult
from dsm_core.studies.sweep.study import describe
from dsm_core.studies.what_ifs import WHAT_IFS


def summarise_backtest(result: BacktestResult) -> Summary:
    """A backtest's headline figures, a sentence and its caveats."""
    study, totals, caveats = result.study, result.totals, _backtest_caveats(result)
    if not totals.days:
        return Summary({}, "No day has a result.", caveats)
    days, gain_eur = counted(totals.days, "day"), totals.reserve_gain_eur
    if study.scenario.plant.shifts:
        days = counted(totals.days - totals.days_off, "working day")
    planned = "that day's prices" if study.forecast == "exact" else "the prices of a week before"
    money, bill, mct_bill = money_of(study.scenario.bill), result.bill(), result.bill(mct=True)
    whose = "those days'" if totals.days_off else "the"
    effect = "saves" if totals.saving_eur >= 0 else "loses"
    sentence = (
        f"Over {days} from {study.first} to {study.last}, planning each day on {planned} {effect} "
        f"{money.text(abs(totals.saving_eur))} against today's practice."
    )
    if way_to_buy(study.scenario.bill) == "spot":
        sentence += (
            f" The plant pays {money.per_mwh(totals.efr_eur_mwh)} where {whose} mean price is "
            f"{money.number(totals.mean_price_eur_mwh)}."
        )
    mean_note = f"mean spot price: {money.number(totals.mean_price_eur_mwh)}"
    figures = {
        "saving": KeyFigure("Saving", totals.saving_eur, Unit.EUR, f"over {days}", GLOSSARY["MCT"]),
        "per_day": _per_day(result, days),
        "efr": KeyFigure(
            efr_label(study.scenario.bill), totals.efr_eur_mwh, Unit.EUR_MWH, mean_note, GLOSSARY["EFR"], 2
        ),
        "peak": peak_figure(totals.peak_kw, totals.mct_peak_kw, of_site=False),
    }
    if bill and mct_bill:
        figures["peak"] = peak_figure(bill["peak_kw"], mct_bill["peak_kw"], of_site=True)
        figures |= bill_figures(bill, mct_bill, money)
    if gain_eur is not None:
        sentence += (
            f" Reserve {'adds' if gain_eur >= 0 else 'loses'} {money.text(abs(gain_eur))} after its costs."
        )
        figures["reserve"] = KeyFigure(
            "Reserve gain", gain_eur, Unit.EUR, f"net, over {days}", GLOSSARY["Reserve"]
        )
    return Summary({key: each.in_money(money) for key, each in figures.items()}, sentence, caveats)


def _per_day(result: BacktestResult, days: str) -> KeyFigure:
    totals, note = result.totals, f"from {days}, with reserve" if result.study.reserve else f"from {days}"
    gain_eur, working = totals.saving_eur + (totals.reserve_gain_eur or 0), totals.days - totals.days_off
    label = "A working day, on average" if result.study.scenario.plant.shifts else "A day, on average"
    explanation = "For a year's saving see the Overview, which counts seasons, holidays and peak charges."
    return KeyFigure(label, gain_eur / working if working else None, Unit.EUR, note, explanation)


def _bill_caveats(result: BacktestResult) -> list[str]:
    bill, days = result.study.scenario.bill, result.days()
    if bill is None or days.empty:
        return []
    caveats = []
    if any(charge.paid_kw is None for charge in bill.peak_charges) and not result.study.span.past:
        caveats.append(
            "Both the schedule and today's practice hold the peak that gives them the least bill in each "
            "period, and these days bear their share of its charge. So the saving is that of scheduling "
            "alone."
        )
    return caveats


def _shift_caveats(result: BacktestResult) -> list[str]:
    totals, money = result.totals, money_of(result.study.scenario.bill)
    caveats = ["Each day goes on from the day before."]
    if abs(totals.stock_eur) >= 0.005:
        more, sign = ("more", "+") if totals.stock_eur > 0 else ("less", "")
        caveats.append(
            f"The saving includes {sign}{money.text(totals.stock_eur, 2)} for ending "
            f"with {more} metal and heat in stock than today's practice."
        )
    if totals.days_off:
        caveats.append(
            f"Days off: {totals.days_off:,}. What it costs to keep the metal hot on them is in every sum, "
            "and their prices are in no mean."
        )
    return caveats


def _backtest_caveats(result: BacktestResult) -> tuple[str, ...]:
    study, caveats = result.study, []
    if not result.complete:
        caveats.append(f"Unfinished: {len(result.finished)} of {counted(len(study.dates), 'day')} are done.")
    if skipped := len(result.skipped()):
        caveats.append(f"Skipped: {counted(skipped, 'day')}, left out of every sum and mean.")
    if study.scenario.plant.shifts:
        caveats += _shift_caveats(result)
    caveats += _bill_caveats(result)
    return gathered(study.scenario.notes(study.first, study.last, study.reserve), caveats, result.notes)


def contracts_note(result: BacktestResult) -> str:
    """The contracts that a backtest is compared with, in words; empty if there are none."""
    contracts, money, notes = result.study.scenario.contracts, money_of(result.study.scenario.bill), []
    if contracts.has_flat(result.study.first):
        notes.append(f"Flat contract: {money.per_mwh(contracts.flat_eur_mwh)}, {contracts.flat_source}.")
    if contracts.has_time_of_use(result.study.first):
        notes.append(f"Time-of-use tariff: {contracts.time_of_use_source}.")
    return " ".join([*notes, "The gain from changing contract depends wholly on this."]) if notes else ""


def summarise_sweep(result: SweepResult, measure: str | None = None) -> Summary:
    """What a sweep shows of a measure, by default its main one. Raises `InputError` for one that it lacks."""
    study, measure = result.study, result.check_measure(measure)
    caveats: list[str] = [*study.notes()]
    if not result.complete:
        caveats.append("Unfinished: points are missing or may still improve.")
    if failed := sum(bool(point.problem) for point in result.points):
        caveats.append(f"No result at {counted(failed, 'point')}. The causes are listed with the points.")
    return Summary({}, _sweep_sentence(result, measure), gathered(caveats, result.notes))


def _sweep_sentence(result: SweepResult, measure: str) -> str:
    study, title, money = result.study, result.measures[measure], money_of(result.study.scenario.bill)
    factor = result.rate(measure)
    values = (result.table()[measure] * factor).round(2)

    def shown(value: float) -> str:
        if study.year and Unit.of(measure) in (Unit.EUR, Unit.KW):
            return number_text(roughly(value) if Unit.of(measure) is Unit.EUR else value)
        return number_text(value, 2)

    if values.isna().all():
        return "No point has a result."
    if values.min() == values.max() and values.count() > 1:
        return f"{title}: {shown(values.min())} at every point that has a result."
    if study.tornado:
        widest = result.swings(measure).iloc[0] if len(values) > 1 else None
        if widest is None or pd.isna(values.iloc[0]) or result.points[0].values:
            return "The scenario itself has no result to compare with, or nothing else has one."
        label, swing = WHAT_IFS[widest["parameter"]].label, widest["swing"] * factor
        return (
            f"{title}: {shown(values.iloc[0])} as things are. Within the values tried, {label} matters most, "
            f"with a swing of {shown(swing)}."
        )
    low, high = (describe(result.points[int(at)].values, money) for at in (values.idxmin(), values.idxmax()))
    sentence = f"{title}: from {shown(values.min())} ({low}) to {shown(values.max())} ({high})."
    if study.peak_charge_eur_mw_year and (best := result.best()):
        sentence += (
            f" With a peak charge of {money.text(study.peak_charge_eur_mw_year)} per MW and year, "
            f"the best choice is {describe(best.values, money)}."
        )
    return sentence
