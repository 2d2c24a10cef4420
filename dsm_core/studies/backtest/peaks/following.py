"""One stretch on its prices while it holds given peaks: its days' pieces, and the sum of their records."""

from dsm_core.studies.backtest.bill import Bills
from dsm_core.studies.backtest.days import BacktestDays
from dsm_core.studies.backtest.peaks.sample import Followed
from dsm_core.studies.backtest.peaks.span import Held, Span
from dsm_core.workers.backlog import Piece
from dsm_core.workers.records import Record


def stretch_pieces(
    span: Span, days: BacktestDays, at: int, held: Held, reserve: bool, sketch: bool
) -> list[Piece]:
    """One chain."""
    dates = span.stretches[at].dates
    bills = (Bills(span.bill, span.holding(held, date), with_mct=False) for date in dates)
    return [
        days.piece(date, reserve, own, follows=date != dates[0], any_pay=True, sketch=sketch)
        for date, own in zip(dates, bills, strict=True)
    ]


def followed_from(span: Span, days: BacktestDays, at: int, records: list[Record]) -> Followed:
    """From the records of those pieces."""

    def total(key: str) -> float:
        return float(sum(day.get(key) or 0 for day in records))

    peaks_kw = [0.0] * len(span.slots)
    for number, label, kw, _ in (peak for day in records for peak in day["peaks"]):
        peaks_kw[span.slot_of[number, label]] = max(kw, peaks_kw[span.slot_of[number, label]])
    stock_kwh = total("stock_gain_kwh")
    energy_eur = total("site_energy_eur") - stock_kwh * span.mean_eur_kwh(span.stretches[at])
    shop_kwh = 1000 * total("energy_mwh") - stock_kwh
    gain_eur = sum(map(days.reserve_gain_eur, span.stretches[at].dates, records))
    return Followed(energy_eur, total("co2_t"), shop_kwh, tuple(peaks_kw), gain_eur)
