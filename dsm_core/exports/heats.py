"""Past heats and the recipe that is fitted to them, as tables and sentences."""

from __future__ import annotations

from dsm_core.figures import EUROS, Money, Unit, counted, number_text
from dsm_core.history import MeltLog, RecipeFit
from dsm_core.libraries import pd

_LABELS = {
    "energy_kwh": "Energy of a warm heat",
    "weight_t": "Weight",
    "duration_minutes": "From start to end",
    "power_kw": "Melting power",
    "rise_minutes": "Lost while the power rises",
    "pause_minutes": "Pause within a heat",
    "delay_minutes": "Waiting beyond a quick heat's",
    "loss_kw": "Heat lost while waiting",
    "cold_extra_kwh": "More for a cold start",
    "cold_power_kw": "Power of a cold start",
}


def heats_sentence(log: MeltLog) -> str:
    """How many heats there are, and when."""
    return f"{counted(len(log.heats), 'heat')} from {log.span()}."


def fit_table(fit: RecipeFit) -> pd.DataFrame:
    """Each measured figure as text, with its spread and the number of heats behind it."""
    rows = []
    for name, (value, spread, heats) in fit.measures().items():
        unit = Unit.of(name)
        mean, about = (number_text(each, 2 if unit is Unit.T else 0) for each in (value, spread))
        rows.append((_LABELS[name], f"{mean} {unit}", f"± {about}", f"{heats:,}"))
    return pd.DataFrame(rows, columns=["Measured", "Mean", "Spread", "Heats"])


def costly_table(fit: RecipeFit, most: int = 10) -> pd.DataFrame:
    """The heats that took most above the usual, as text."""
    rows = [
        (
            f"{heat.start:%a %Y-%m-%d %H:%M}",
            ", ".join(filter(None, (heat.furnace, "cold" if is_cold else "warm"))),
            *(number_text(value or 0) for value in (heat.minutes, heat.kwh, excess_kwh)),
        )
        for heat, excess_kwh, is_cold in fit.costly[:most]
    ]
    return pd.DataFrame(rows, columns=["Start", "Furnace", "Minutes", "kWh", "kWh above the usual"])


def costly_sentence(fit: RecipeFit, eur_mwh: float | None = None, money: Money = EUROS) -> str:
    """What the costly heats took above the usual, in the time that the file covers."""
    if not fit.costly:
        return ""
    days = (fit.log.heats[-1].start.date() - fit.log.heats[0].start.date()).days + 1
    when = "that year" if 350 <= days <= 366 else f"those {days:,} days"
    cost = ""
    if eur_mwh is not None:
        cost = f", or about {money.about(fit.excess_kwh * eur_mwh / 1000)} at {money.per_mwh(eur_mwh)}"
    return (
        f"The costliest tenth, {counted(len(fit.costly), 'heat')}, took {fit.excess_kwh:,.0f} kWh more than "
        f"usual heats in {when}{cost}."
    )
