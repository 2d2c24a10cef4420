"""From the meter's bill to the planned one, by way of the model's own version of today."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import money_of, settle_site
from dsm_core.bill.rest_of_site import INPUT_TO_CORRECT
from dsm_core.notes import Note, assumption, doubt, on_topic
from dsm_core.studies.library.best import Billed

MISSED = "model misses the meter"  # the topic of the note that stands in place of a saving
_SAME_PEAK = 0.02  # the model's peak may differ from the meter's by so much
_SAME_ENERGY = 0.025
_SAME_EUR = 0.05


class Bridge(NamedTuple):
    """Three bills for the same days and tonnes. The saving is `metered` less `planned`."""

    metered: Billed
    modelled: Billed  # today's practice as the model has it, held to the meter's peak
    planned: Billed

    @property
    def miss_eur(self) -> float:
        """By how much the model's today is cheaper than the meter. No plan earns that."""
        return self.metered.total_eur - self.modelled.total_eur

    @property
    def holds(self) -> bool:
        """Whether the saving, against the meter and against the model alike, is more than the miss."""
        saving_eur = min(self.metered.total_eur, self.modelled.total_eur) - self.planned.total_eur
        return abs(self.miss_eur) <= saving_eur

    def parts_eur(self) -> dict[str, float]:
        """What leads from the meter's bill to the planned one, in order. A part below zero lowers it."""
        metered, modelled, planned = self
        energy_miss = modelled.settled.energy_eur - metered.settled.energy_eur
        mwh_share = modelled.settled.bought_mwh / (metered.settled.bought_mwh or 1) - 1
        return {
            "model_energy": mwh_share * metered.settled.energy_eur,
            "model_hours": energy_miss - mwh_share * metered.settled.energy_eur,
            "model_peak": modelled.peak_eur - metered.peak_eur,
            "lower_peak": planned.peak_eur - modelled.peak_eur,
            "cheaper_energy": planned.settled.energy_eur - modelled.settled.energy_eur,
        }

    def to_json(self) -> dict[str, Any]:
        """As plain data, in euros."""
        totals = {f"{name}_eur": way.total_eur for name, way in self._asdict().items()}
        return totals | {"miss_eur": self.miss_eur, "holds": self.holds, "parts_eur": self.parts_eur()}

    def notes(self) -> Iterator[Note]:
        """What the saving is counted from, and a note if the model misses the meter by more than that."""
        span, money = self.metered.span, money_of(self.metered.span.bill)
        yield assumption("Today's bill is the meter's load on these prices and this contract.", "baseline")
        if span.scenario.what_ifs.get("casting_rate"):
            yield assumption(
                "For other tonnes, the meter's melting is scaled, and its peak kept.", "baseline"
            )
        made_t, planned_t = float(span.calendar.sums(span.calendar.cast_t).sum()), self.planned.run.tonnes
        if made_t and abs(planned_t - made_t) > _SAME_ENERGY * made_t:
            yield doubt(
                f"The plan melts {planned_t:,.0f} t where the plant made {made_t:,.0f} t, as its buffers end "
                "at another level than they begin. That blurs the saving; give a longer meter file."
            )
        if not self.holds:
            side = "below" if self.miss_eur > 0 else "above"
            yield doubt(
                f"No saving can be stated: the model's version of today lies "
                f"{money.about(abs(self.miss_eur))} {side} the meter's bill, which is more than planning "
                f"would save. {self._likeliest_input()}",
                MISSED,
            )

    def _likeliest_input(self) -> str:
        """What the files themselves point to, or else what explains the largest part of the miss."""
        metered, modelled, _ = self
        if found := on_topic(metered.span.site.notes, INPUT_TO_CORRECT):
            return found[0]
        parts = {name: abs(eur) for name, eur in self.parts_eur().items() if name.startswith("model_")}
        largest = max(parts, key=parts.__getitem__)
        (real_kw, own_kw), (real_mwh, own_mwh) = (
            [getattr(way.settled, key) for way in (metered, modelled)] for key in ("peak_kw", "bought_mwh")
        )
        if largest == "model_peak" and abs(own_kw - real_kw) > _SAME_PEAK * real_kw:
            return (
                f"The model peaks at {own_kw:,.0f} kW and the meter at {real_kw:,.0f}. Correct the power "
                "of the supplies and recipes, and whether furnaces melt at once."
            )
        if largest == "model_energy" and abs(own_mwh - real_mwh) > _SAME_ENERGY * real_mwh:
            return (
                f"The model takes {own_mwh:,.0f} MWh and the meter {real_mwh:,.0f}. Correct the holding "
                "power and the recipes' losses."
            )
        if largest == "model_hours":
            return (
                "The model melts at other hours than the meter shows. Correct the shifts and casting hours."
            )
        return "The model is close to the meter, so there is little to gain on this contract."


def metered_today(modelled: Billed) -> Billed:
    """The meter's bill for the days of a span that it covers. The run stays that of the model."""
    span = modelled.span
    peaks_kw, load_kw = span.site.meter.daily_peaks_kw(span.meter_kw), span.meter_kw
    if (percent := span.scenario.what_ifs.get("casting_rate")) and span.metered:
        load_kw = load_kw + (percent / 100 - 1) * span.metered.melting_kw(span.first, span.last)
    settled = settle_site(span.site, load_kw)
    peak_eur = float(span.site.meter.peak_eur(peaks_kw, settled.by_day.bought_mwh))
    if span.past and abs(settled.energy_eur + peak_eur - modelled.total_eur) < _SAME_EUR:
        return modelled  # the same heats at the same times differ from the meter by rounding alone
    shop_kw = np.asarray(load_kw - span.site.other_kw)  # by minute
    return Billed(span, modelled.capped, shop_kw, settled, peaks_kw, peak_eur, settled.energy_eur + peak_eur)
