"""The headline figures of a year, and what they mean."""

from dsm_core.bill import money_of
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.study_summary import REWARD_ASSUMED, about_inputs
from dsm_core.exports.summary import KeyFigure, Summary
from dsm_core.studies import YearResult
from dsm_core.studies.backtest.peaks.sample import CONFIDENCE

STEPS_EXPLAINED = (
    "Today the plant is blind to prices. Load management holds the peak that gives such a plant its least "
    "bill. Scheduling follows the prices, under the peak that is best for that. Each saving is against the "
    "step before."
)


def summarise_year(result: YearResult) -> Summary:
    study, money, (today, managed, scheduled, *sold) = result.study, money_of(result.study.bill), result.steps
    first, last = study.dates
    _, managing_eur, scheduling_eur, *gain_eur = result.step_savings_eur()

    def give_or_take(eur: float) -> str:
        return "" if result.every_day else f", give or take {money.text(eur)}"

    effect = "falls" if result.saving_eur >= 0 else "rises"
    sentence = (
        f"From {first} to {last} today's bill of {money.text(today.total_eur)} {effect} by "
        f"{money.text(abs(result.saving_eur))}{give_or_take(result.range_eur)}."
    )
    if study.has_charges:
        held, under = f"the peak at {managed.peak_kw:,.0f} kW", f"{scheduled.peak_kw:,.0f} kW"
        if len(result.peaks) > 1:
            held, under = "a peak for each charge and period", "other such peaks"
        sentence += (
            f" Holding {held} saves {money.text(managing_eur)} with no regard to prices. Following them "
            f"under {under} saves {money.text(scheduling_eur)} more."
        )
    basis = "every day solved" if result.every_day else f"± {money.text(result.range_eur)}"
    peak_label = {0: "Peak", 1: "Peak to hold"}.get(len(result.peaks), "Highest peak to hold")
    figures = {
        "saving": KeyFigure("Saving a year", result.saving_eur, "EUR", basis, STEPS_EXPLAINED),
        "load_management": KeyFigure(
            "From load management", managing_eur, "EUR", "blind to prices", STEPS_EXPLAINED
        ),
        "scheduling": KeyFigure("From scheduling", scheduling_eur, "EUR", "on top of that", STEPS_EXPLAINED),
        "peak": KeyFigure(
            peak_label, scheduled.peak_kw, "kW", f"today: {today.peak_kw:,.0f} kW", GLOSSARY["Peak charge"]
        ),
    }
    caveats = about_inputs(study.scenario)
    if sold:
        sentence += f" Reserve {'adds' if gain_eur[0] >= 0 else 'loses'} {money.text(abs(gain_eur[0]))}."
        figures["reserve"] = KeyFigure(
            "From reserve", gain_eur[0], "EUR", "net of its costs", GLOSSARY["Reserve"]
        )
        caveats += [REWARD_ASSUMED] * (study.scenario.rewards is None)
    if not result.every_day:
        caveats.append(
            f"Scheduling is estimated from {result.days_sampled} of {result.working_days} working days, with "
            f"a range of {CONFIDENCE:.0%} confidence. The first two steps are settled on every day."
        )
    if study.has_charges and study.bill.today_peak_kw is None:
        caveats.append(
            "Today's plant is taken to manage no peak. If it does, enter the peak of your last bill."
        )
    return Summary({k: f.in_money(money) for k, f in figures.items()}, sentence, (*caveats, *result.notes))
