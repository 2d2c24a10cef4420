"""What a decision on a year's saving needs to know beside the figure, in a few sentences each."""

from collections.abc import Sequence
from itertools import accumulate

from dsm_core.bill import money_of
from dsm_core.bill.supply import charge_in_words, supply_in_words
from dsm_core.exports.year_summary import HEADLINE, summarise_year
from dsm_core.figures import counted
from dsm_core.notes import Kind, of_kind, off_topic
from dsm_core.studies import YearResult

_SLIP_KW = 100
_MOST_SHIFTS_NAMED = 3
_MOST_ASSUMED_LETTERS = 270


def what_must_change(year: YearResult) -> list[str]:
    """What the plant has to do differently to get the saving."""
    study, points = year.study, []
    if year.peaks:
        low_kw, high_kw = (pick(peak.scheduling_kw for peak in year.peaks) for pick in (min, max))
        set_point = f"{high_kw:,.0f} kW"
        if high_kw - low_kw >= 0.5:
            set_point = f"between {low_kw:,.0f} and {set_point}, by the table of peaks overleaf"
        points.append(
            f"Fit a load guard, with its set point at {set_point}; today the site reaches "
            f"{year.steps[0].peak_kw:,.0f} kW. The guard throttles the furnaces when the load is heading "
            "over that, so a bad day costs time and not the peak."
        )
    if year.step_savings_eur()[2] >= 0.5:
        points.append(
            "Plan each day's melts the afternoon before, when its prices are known, and give each shift its "
            "sheet. Crews melt ahead before dear hours, and slowly or not at all during them."
        )
    if study.reserve:
        market = study.scenario.reserve.market
        points.append(f"Bid reserve ({market.title or market.name}), and change power at once when called.")
    if tried := study.scenario.what_ifs_in_words():
        return [*points, f"What is only tried here must come true: {'; '.join(tried.values())}."]
    made = "The heats" if study.scenario.plant.is_jobbing else "Tonnes, casting"
    return [*points, f"{made}, working hours and furnaces stay as they are."]


def what_it_rests_on(year: YearResult) -> list[str]:
    """The plant, the bill, the sources with their licences, and what was assumed."""
    plant, bill, planned = year.study.scenario.plant, year.study.bill, year.steps[2]
    hours = "; ".join(map(str, plant.shifts[:_MOST_SHIFTS_NAMED])) or "around the clock"
    if len(plant.shifts) > _MOST_SHIFTS_NAMED:
        hours += " and more"
    charges = [charge_in_words(charge, bill.currency) for charge in bill.peak_charges if charge.per_kw]
    supply = "" if year.study.scenario.tariff else f"Energy is bought {supply_in_words(bill)}. "
    if bill.bands:
        charges.append("by hours of use")
    other = (
        "from a meter file"
        if bill.site_load
        else "by the week"
        if bill.other_load
        else f"{bill.other_load_kw:,g} kW"
    )
    notes = off_topic(summarise_year(year).caveats, "baseline", HEADLINE)  # the headline says those
    return [
        f"With {counted(len(plant.furnaces), 'furnace')}, the plant melts {planned.tonnes:,.0f} t in "
        f"{year.working_days} working days ({hours}), and buys {planned.energy_mwh:,.0f} MWh. "
        "Each day has a checked plan.",
        f"{supply}Peak charge: {'; '.join(charges) or 'none given'}. Other load: {other}.",
        *filter(None, (" ".join(of_kind(notes, Kind.SOURCE)), _first_of(of_kind(notes, Kind.ASSUMPTION)))),
    ]


def _first_of(assumptions: Sequence[str]) -> str:
    """As many as leave page one on one sheet of paper."""
    fitting = sum(length <= _MOST_ASSUMED_LETTERS for length in accumulate(map(len, assumptions)))
    shown = list(assumptions[:fitting])
    if more := len(assumptions) - fitting:
        shown.append(f"The year in detail lists {counted(more, 'more assumption')}.")
    return " ".join(shown)


def what_could_go_wrong(year: YearResult) -> list[str]:
    """Why the plant might get less, with the amounts at stake."""
    study, money, points = year.study, money_of(year.study.bill), []
    managing_eur, scheduling_eur = year.step_savings_eur()[1:3]
    if scheduling_eur >= 0.5:
        points.append(
            f"Following prices adds {money.about(scheduling_eur)} to the saving. That needs the contract "
            "as entered, and shrinks if prices vary less within a day than they did."
        )
    if dearest := max(study.bill.peak_charges, key=lambda charge: charge.per_kw, default=None):
        points.append(
            f"Without the guard, one slip sets the peak: {_SLIP_KW} kW too much for {dearest.minutes} "
            f"minutes costs {money.about(_SLIP_KW * dearest.per_kw / money.per_eur)} for that "
            f"{dearest.period}."
        )
    if not study.has_charges:
        points.append("No peak charge is counted. If the site pays one, the saving is too high.")
    elif year.baseline != "metered" and study.bill.today_peak_kw is None:
        points.append(
            "Today's peak was worked out, not read from a bill. If the plant already holds a lower one, it "
            f"has part of the {money.about(managing_eur)} from that already."
        )
    if study.reserve:
        points.append("Reserve needs the grid operator's approval, and bids that win.")
    return [
        *points,
        "Plans are taken to run as made. Late melts and breakdowns cost part of the saving.",
        *of_kind(off_topic(summarise_year(year).caveats, HEADLINE), Kind.DOUBT),
    ]
