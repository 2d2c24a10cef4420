"""What-ifs on what is paid: the prices and the bill's peak charge."""

from dsm_core.bill import Bill, PeakCharge
from dsm_core.figures import Unit
from dsm_core.prices import Level, PriceChange, Spread
from dsm_core.studies.what_ifs.what_if import OF_TODAY, Fields, Inputs, WhatIf

_MOST_EUR_KW = {"year": 300, "month": 30}
# The kinds of `Scenario.changes` that are what-ifs. The others are terms of the contract.
TRIED_CHANGES = ("level", "spread", "spike", "set")


def change_in_words(change: PriceChange) -> str:
    """A change of prices in a few words."""
    match change.kind:
        case "level":
            added = f" {change.add_eur_mwh:+g} EUR/MWh" if change.add_eur_mwh else ""
            return f"level × {change.factor:g}{added}"
        case "spread":
            return f"spread × {change.factor:g}"
        case "spike":
            return f"{change.price_eur_mwh:,g} EUR/MWh from {change.start} to {change.end}"
        case "set":
            return f"{change.price_eur_mwh:,g} EUR/MWh at {change.start_minute / 60:g} h into the day"
        case "fee":
            rates = (f", {rate.per_mwh:g} for {rate.times}" for rate in change.rates)
            return f"fee of {change.price_eur_mwh:g} EUR/MWh{''.join(rates)}"
    return "hourly means"


def has_peak_charge(inputs: Inputs) -> bool:
    """Whether the bill charges for a peak."""
    return _dearest_eur_kw(inputs) > 0


def bill_paid_for(bill: Bill, kw: float | None) -> Bill:
    """The bill with `kw` as the peak that is paid for already under each charge, or with none."""
    charges = tuple(charge.model_copy(update={"paid_kw": kw}) for charge in bill.peak_charges)
    return bill.model_copy(update={"peak_charges": charges})


def _dearest_charge(inputs: Inputs) -> PeakCharge:
    bill = inputs.bill or Bill()
    charges = [*bill.peak_charges, *(PeakCharge(per_kw=band.per_kw) for band in bill.bands)]
    return max(charges, key=lambda charge: charge.per_kw, default=PeakCharge(per_kw=0))


def _dearest_eur_kw(inputs: Inputs) -> float:
    return _dearest_charge(inputs).per_kw / (inputs.bill or Bill()).per_eur


def _peak_charge(inputs: Inputs, eur_kw: float) -> Fields:
    bill, dearest = inputs.bill or Bill(), _dearest_charge(inputs)
    per_kw = round(eur_kw * bill.per_eur, 9)
    if not dearest.per_kw:
        return {
            "bill": bill.changed(peak_charges=[dict(dearest) | {"per_kw": per_kw}, *bill.peak_charges[1:]])
        }
    scaled = {
        key: [dict(row) | {"per_kw": per_kw * (row.per_kw / dearest.per_kw)} for row in getattr(bill, key)]
        for key in ("peak_charges", "bands")
    }
    return {"bill": bill.changed(**scaled)}


# Each price change goes in front of those that are there, so the level comes first, and then the spread.
PRICE_WHAT_IFS = {
    "peak_charge": WhatIf(
        "Peak charge",
        Unit.EUR_KW,
        "The bill's dearest charge for the site's peak, or else a yearly one. Others change in proportion.",
        _peak_charge,
        _dearest_eur_kw,
        lambda inputs: [(_dearest_eur_kw(inputs) or 100) * factor for factor in (0, 0.5, 1, 1.5, 2)],
        slider=lambda inputs: (0, _MOST_EUR_KW[_dearest_charge(inputs).period]),
    ),
    "price_spread": WhatIf(
        "Price spread",
        OF_TODAY,
        "How far prices lie from each day's mean. At 0 every day is flat.",
        lambda inputs, percent: {"changes": (Spread(factor=percent / 100), *inputs.changes)},
        lambda inputs: 100,
        lambda inputs: (0, 50, 100, 150, 200),
        most=100_000,
        slider=lambda inputs: (0, 300),
    ),
    "price_level": WhatIf(
        "Price level",
        OF_TODAY,
        "Every market price is multiplied by this. Fees stay as they are.",
        lambda inputs, percent: {"changes": (Level(factor=percent / 100), *inputs.changes)},
        lambda inputs: 100,
        lambda inputs: (50, 75, 100, 125, 200),
        most=100_000,
        slider=lambda inputs: (0, 300),
    ),
}
