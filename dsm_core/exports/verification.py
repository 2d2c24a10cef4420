"""Plans against the meter, in words, tables and one page to print."""

from __future__ import annotations

from dsm_core.bill import money_of
from dsm_core.charts.verification import verification_chart
from dsm_core.exports.page import Chart, Figures, Notes, Section, html_page
from dsm_core.figures import KeyFigure, Unit, counted
from dsm_core.floor import Verification
from dsm_core.libraries import pd

_CAUSES = {
    "first_planned": "Saving as first planned",
    "forecast": "The real prices differed from the forecast",
    "events": "Plans were made again after events",
    "not_followed": "Melts ran as before, and not as planned",
    "other_timing": "Load came at other times than either",
    "peak": "The peak differed from the plan's",
}


def verification_sentence(result: Verification) -> str:
    """What the meter shows, in words."""
    money, achieved = money_of(result.bill), result.saving_achieved_eur
    outcome = f"saved {money.text(achieved)}" if achieved >= -0.5 else f"lost {money.text(-achieved)}"
    more_mwh, other_mwh = (
        result.total("metered_mwh") - result.total("planned_mwh"),
        result.total("more_other_mwh"),
    )
    return (
        f"On {counted(len(result.days), 'day')} from {result.grid.date} to {result.grid.last_date} the plant "
        f"{outcome} against today's practice, where {money.text(result.saving_planned_eur)} were planned. "
        f"Against the plans, melting took {round(more_mwh - other_mwh, 1) + 0.0:+,.1f} MWh and the other "
        f"load {round(other_mwh, 1) + 0.0:+,.1f}."
    )


def verification_figures(result: Verification) -> list[KeyFigure]:
    """The headline figures."""
    money = money_of(result.bill)
    planned_saving, planned_bill = (
        money.number(result.saving_planned_eur, 0),
        money.number(result.planned_eur, 0),
    )
    achieved = "Against today's practice for the same melting and the same other load."
    way = "How far the load went from today's practice to the plans."
    figures = [
        KeyFigure(
            "Saving achieved", result.saving_achieved_eur, Unit.EUR, f"{planned_saving} planned", achieved
        ),
        KeyFigure("Plans followed", 100 * result.followed, Unit.PERCENT, "0 % is as before", way),
        KeyFigure("Melting on time", 100 * result.on_time_share, Unit.PERCENT, "in its planned hour"),
        KeyFigure("Metered bill", result.metered_eur, Unit.EUR, f"{planned_bill} planned"),
    ]
    return [figure.in_money(money) for figure in figures]


def cause_table(result: Verification) -> pd.DataFrame:
    """From the saving as first planned to the one achieved. A cause of no weight is left out."""
    causes = result.causes_eur.items()
    rows = [(_CAUSES[key], eur) for key, eur in causes if key == "first_planned" or abs(eur) >= 0.5]
    rows.append(("Saving achieved", result.saving_achieved_eur))
    return pd.DataFrame(rows, columns=["step", "amount_eur"])


def verified_days_table(result: Verification) -> pd.DataFrame:
    """A row for each day. Its amounts are without peak charges."""
    keys = (
        "planned_mwh",
        "metered_mwh",
        "planned_eur",
        "metered_eur",
        "saving_planned_eur",
        "saving_achieved_eur",
    )
    return pd.DataFrame(
        {"date": str(day.date), "followed_percent": 100 * day.followed}
        | {key: getattr(day, key) for key in keys}
        for day in result.days
    )


def verification_html(result: Verification) -> str:
    """One page to print. It opens offline."""
    parts = [
        verification_sentence(result),
        Figures(verification_figures(result)),
        Chart(verification_chart(result), "Each day's saving on energy, as planned and as achieved."),
        cause_table(result),
        Notes(result.notes),
    ]
    return html_page(
        "Plans against the meter", result.name, [Section("", parts)], money_of(result.bill), glossary=False
    )
