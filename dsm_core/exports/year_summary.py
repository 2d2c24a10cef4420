"""The headline of a year: what the recommended plan saves, on what, and against what."""

from __future__ import annotations

from dsm_core.bill import money_of
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.summary import Summary
from dsm_core.figures import KeyFigure, Unit, rough_places
from dsm_core.libraries import pd
from dsm_core.notes import assumption, gathered, off_topic, on_topic, source
from dsm_core.studies import YearResult
from dsm_core.studies.start.examples import has_examples_bill
from dsm_core.studies.year.bridge import MISSED

HEADLINE = "headline"  # the topic of a year's notes that stand right under its figures
BRIDGE_EXPLAINED = (
    "The model first makes the meter's tonnes as the plant does today, under the meter's peak. The gap "
    "between the two bills is its miss. From there the plan lowers the peak and buys cheaper energy. The "
    "saving and its two parts count from the meter, so they include the miss."
)
STEPS_EXPLAINED = (
    "Today the plant ignores prices. First it holds the peak that gives it the least bill (load "
    "management). Then it follows the prices, under the peak that is best for that (scheduling). Each "
    "saving is against the step before."
)


def summarise_year(year: YearResult) -> Summary:
    """A year's headline figures, a sentence and its caveats."""
    study, (first, last) = year.study, year.study.dates
    own = [source(f"The figures are for {first} to {last}.")]
    if has_examples_bill(study.scenario):
        own.append(assumption("The bill is an example's, and made up."))
    figures = {key: each.in_money(money_of(study.bill)) for key, each in _figures(year).items()}
    caveats = gathered(study.scenario.notes(first, last, study.reserve), own, off_topic(year.notes, MISSED))
    missed = on_topic(year.notes, MISSED)
    return Summary(
        figures, missed[0] if missed else f"{_saving_words(year)} {_baseline_words(year)}", caveats
    )


def headline_figures(summary: Summary) -> list[KeyFigure]:
    """The four figures to show first: the saving, its parts, and then the peak or the bill."""
    return summary.known(
        "saving", "metered", "modelled", "peak_charges", "energy", "reserve", "peak", "bill"
    )[:4]


def beside_the_headline(year: YearResult) -> list[str]:
    """The alternative of only holding a peak, and what else belongs next to the saving."""
    managed, sentences = year.steps[1], []
    has_saving = year.bridge is None or year.bridge.holds
    if has_saving and year.study.has_charges and _follows_prices(year):
        saving = money_of(year.study.bill).about(year.step_savings_eur()[1])
        sentences.append(
            f"The alternative, for a plant on a fixed price: holding {_peak_words(year, managed.peak_kw)} "
            f"and ignoring prices saves about {saving}."
        )
    return [*sentences, *on_topic(year.notes, HEADLINE)]


def steps_table(year: YearResult) -> pd.DataFrame:
    """The steps for a reader: in the bill's currency, and no more exact than the saving is shown."""
    money = money_of(year.study.bill)
    amounts = [name for name in year.table() if Unit.of(name).is_money]
    places = rough_places(year.saving_eur * money.per_eur)
    table = money.table(year.table()).round({"energy_mwh": 0, "tonnes": 0})
    return table.round(
        {shown: places for name, shown in zip(year.table(), table, strict=True) if name in amounts}
    )


def _follows_prices(year: YearResult) -> bool:
    return year.step_savings_eur()[2] >= 0.5


def _peak_words(year: YearResult, kw: float) -> str:
    return f"peaks of up to {kw:,.0f} kW" if len(year.peaks) > 1 else f"a peak of {kw:,.0f} kW"


def _saving_words(year: YearResult) -> str:
    money, bill_eur, period = money_of(year.study.bill), year.steps[0].total_eur, year.study.period
    if abs(year.saving_eur) < 0.5:
        return f"No plan was found that lowers the bill of {money.about(bill_eur)} {period}."
    if year.saving_eur < 0:
        opening = (
            f"The best plan found costs about {money.about(-year.saving_eur)} more {period} than today's"
        )
    else:
        opening = f"The plant can save about {money.about(year.saving_eur)} {period} on a"
    parts = []
    for name, eur in year.saving_parts_eur().items():
        if name == "reserve":
            spread = f", give or take {money.about(year.range_eur)}" if year.range_eur else ""
            parts.append(f"{money.about(eur)} from reserve{spread}")
        elif abs(eur) >= 0.5:
            what = "for energy" if name == "energy" else "in peak charges"
            parts.append(f"{money.about(abs(eur))} {'less' if eur > 0 else 'more'} {what}")
    listed = f"{', '.join(parts[:-1])} and {parts[-1]}" if len(parts) > 1 else "".join(parts)
    means = [f"holds {_peak_words(year, year.best_peak_kw)}"] if year.study.has_charges else []
    if _follows_prices(year):
        means.append("melts when power is cheap")
    how = f" For that it {' and '.join(means)}." if means else ""
    return f"{opening} bill of {money.about(bill_eur)}: {listed}.{how}"


def _baseline_words(year: YearResult) -> str:
    if year.bridge:
        miss = money_of(year.study.bill).about(abs(year.bridge.miss_eur))
        return f"Today's bill is the meter's, which the model's version of today misses by {miss}."
    if year.study.has_charges and year.study.bill.today_peak_kw is None:
        return "Today's bill is modelled, not metered, and assumes that nobody manages the peak."
    return "Today's bill is modelled, not metered."


def _figures(year: YearResult) -> dict[str, KeyFigure]:
    money, today, last = money_of(year.study.bill), year.steps[0], year.steps[-1]

    def amount(label: str, eur: float, note: str, explanation: str) -> KeyFigure:
        return KeyFigure(label, eur, Unit.EUR, note, explanation, rough=True)

    share = f"{year.saving_eur / today.total_eur:.1%} of today's bill" if today.total_eur > 0 else ""
    about = "Today's bill less that of the recommended plan. Every day has a checked plan."
    figures = {"saving": amount(f"Saving {year.study.period}", year.saving_eur, share, about)}
    if year.bridge and not year.bridge.holds:
        return {
            "saving": figures["saving"]._replace(value=None, note="the model misses the meter"),
            "metered": amount("The meter's bill", today.total_eur, year.study.period, BRIDGE_EXPLAINED),
            "modelled": amount("The model's today", year.bridge.modelled.total_eur, "", BRIDGE_EXPLAINED),
            "bill": amount("As planned", last.total_eur, "", BRIDGE_EXPLAINED),
        }
    reserve_note = f"net, ± {money.about(year.range_eur)}" if year.range_eur else "net of its costs"
    words = {
        "peak_charges": (
            "On peak charges",
            f"of {money.about(today.peak_eur)} today",
            GLOSSARY["Peak charge"],
        ),
        "energy": ("On energy", f"of {money.about(today.energy_eur)} today", "The whole site's, with fees."),
        "reserve": ("From reserve", reserve_note, GLOSSARY["Reserve"]),
    }
    for name, eur in year.saving_parts_eur().items():
        label, note, explanation = words[name]
        figures[name] = amount(label, eur, note, explanation)
    peak_label = {0: "Peak", 1: "Peak to hold"}.get(len(year.peaks), "Highest peak to hold")
    peak_help = GLOSSARY["Load guard" if year.peaks else "Peak power"]
    figures["peak"] = KeyFigure(
        peak_label, year.best_peak_kw, Unit.KW, f"today: {today.peak_kw:,.0f} kW", peak_help
    )
    bill_help = "The whole site's energy and peak charges."
    figures["bill"] = amount(
        f"Bill {year.study.period}", last.total_eur, f"today: {money.about(today.total_eur)}", bill_help
    )
    if year.study.has_charges:
        note = f"the alternative, at {year.steps[1].peak_kw:,.0f} kW"
        figures["load_management"] = amount(
            "Holding a peak alone", year.step_savings_eur()[1], note, STEPS_EXPLAINED
        )
    return figures
