"""The headline figures of a year, and what they mean."""

from dsm_core.bill import money_of
from dsm_core.exports.glossary import GLOSSARY
from dsm_core.exports.summary import Summary
from dsm_core.figures import KeyFigure, Unit
from dsm_core.notes import gathered
from dsm_core.studies import YearResult
from dsm_core.studies.start.examples import has_examples_bill

EXAMPLES_BILL = "The bill is an example's, and made up."
STEPS_EXPLAINED = (
    "Today the plant is blind to prices. First it holds the peak that gives it the least bill (load "
    "management). Then it follows the prices, under the peak that is best for that (scheduling). Each "
    "saving is against the step before."
)


def summarise_year(result: YearResult) -> Summary:
    """A year's headline figures, a sentence and its caveats."""
    study, money, (today, managed, scheduled, *sold) = result.study, money_of(result.study.bill), result.steps
    first, last = study.dates
    _, managing_eur, scheduling_eur, *gain_eur = result.step_savings_eur()

    def give_or_take(eur: float) -> str:
        return f", give or take {money.text(eur)}" if eur else ""

    loss = f"does not pay: it costs {money.text(-scheduling_eur)} more"
    effect = "can save" if result.saving_eur >= 0 else "would lose"
    sentence = (
        f"The plant {effect} {money.text(abs(result.saving_eur))} a year{give_or_take(result.range_eur)}, "
        f"on a bill of {money.text(today.total_eur)}."
    )
    if study.has_charges:
        more = f"saves {money.text(scheduling_eur)} more" if scheduling_eur >= 0 else loss
        held, under = f"the peak at {managed.peak_kw:,.0f} kW", f"{scheduled.peak_kw:,.0f} kW"
        if len(result.peaks) > 1:
            held, under = "a peak for each charge and period", "other such peaks"
        sentence += (
            f" Holding {held} saves {money.text(managing_eur)} with no regard to prices. Following them "
            f"under {under} {more}."
        )
    else:
        moved = f"saves {money.text(scheduling_eur)}" if scheduling_eur >= 0 else loss
        sentence += f" Moving melts to cheaper hours {moved}."
    basis = f"± {money.text(result.range_eur)}" if result.range_eur else "every day planned and checked"
    peak_label = {0: "Peak", 1: "Peak to hold"}.get(len(result.peaks), "Highest peak to hold")
    figures = {
        "saving": KeyFigure("Saving a year", result.saving_eur, Unit.EUR, basis, STEPS_EXPLAINED),
        "load_management": KeyFigure(
            "From holding a peak", managing_eur, Unit.EUR, "blind to prices", STEPS_EXPLAINED
        ),
        "scheduling": KeyFigure(
            "From following prices", scheduling_eur, Unit.EUR, "on top of that", STEPS_EXPLAINED
        ),
        "bill": KeyFigure(
            "Bill a year",
            result.steps[-1].total_eur,
            Unit.EUR,
            f"today: {money.text(today.total_eur)}",
            "The whole site's energy and peak charges.",
        ),
        "peak": KeyFigure(
            peak_label, scheduled.peak_kw, Unit.KW, f"today: {today.peak_kw:,.0f} kW", GLOSSARY["Peak charge"]
        ),
    }
    if not study.has_charges:
        del figures["load_management"]
        figures["scheduling"] = figures["scheduling"]._replace(note="by moving melts")
    caveats = [
        f"The prices are those of {first} to {last}.",
        *study.scenario.notes(first, last, study.reserve),
    ]
    caveats += [EXAMPLES_BILL] * has_examples_bill(study.scenario)
    if sold:
        sentence += f" Reserve {'adds' if gain_eur[0] >= 0 else 'loses'} {money.text(abs(gain_eur[0]))}."
        figures["reserve"] = KeyFigure(
            "From reserve", gain_eur[0], Unit.EUR, "net of its costs", GLOSSARY["Reserve"]
        )
    return Summary(
        {k: f.in_money(money) for k, f in figures.items()}, sentence, gathered(caveats, result.notes)
    )
