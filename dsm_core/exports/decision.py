"""What a decision on a year's saving needs to know beside the figure, in a few sentences each."""

from dsm_core.bill import money_of
from dsm_core.exports.year_summary import EXAMPLES_BILL
from dsm_core.notes import Kind, of_kind
from dsm_core.studies import YearResult
from dsm_core.studies.start.examples import has_examples_bill

_SLIP_KW = 100


def what_must_change(year: YearResult) -> list[str]:
    """What the plant has to do differently to get the saving."""
    study, points = year.study, []
    if study.has_charges:
        held = f"at or below {year.best_peak_kw:,.0f} kW"
        if len(year.peaks) > 1:
            held = f"within a peak for each charge and period, the highest {year.best_peak_kw:,.0f} kW"
        points.append(
            f"Hold the site's load {held}; today it reaches {year.steps[0].peak_kw:,.0f} kW. That takes "
            "power limits on the furnaces, or a load manager."
        )
    points.append(
        "Plan each day's melts the afternoon before, when its prices are known, and give each shift its "
        "sheet. Crews fill the pouring furnace before dear hours, and melt slowly or wait during them."
    )
    if study.reserve:
        market = study.scenario.reserve.market
        points.append(f"Bid reserve ({market.title or market.name}), and change power at once when called.")
    if tried := study.scenario.what_ifs_in_words():
        return [*points, f"What is only tried here must come true: {'; '.join(tried.values())}."]
    return [*points, "Tonnes, casting, working hours and furnaces stay as they are."]


def what_it_rests_on(year: YearResult) -> list[str]:
    """The plant, the prices with their source and licence, the bill, and how the year was worked out."""
    scenario, bill = year.study.scenario, year.study.bill
    plant, notes = scenario.plant, scenario.notes(*year.study.dates, year.study.reserve)
    hours = "; ".join(map(str, plant.shifts[:3])) + " and more" * (len(plant.shifts) > 3)
    charges = [f"{c.per_kw:,g} {bill.currency}/kW a {c.period}" for c in bill.peak_charges if c.per_kw]
    other = "from a meter file" if bill.site_load else f"{bill.other_load_kw:,g} kW"
    return [
        f"Melting furnaces: {len(plant.furnaces)}. Room for liquid metal: "
        f"{sum(line.buffer_max_t for line in plant.lines):,g} t. Work: {hours or 'around the clock'}.",
        *of_kind(notes, Kind.SOURCE, Kind.ASSUMPTION),
        f"Peak charge: {', '.join(charges) or 'none given'}. Other load: "
        f"{'by the week' if bill.other_load and not bill.site_load else other}."
        + f" {EXAMPLES_BILL}"
        * has_examples_bill(scenario),
        "A plan for every day, each checked against every rule of the plant.",
    ]


def what_could_go_wrong(year: YearResult) -> list[str]:
    """Why the plant might get less, with the amounts at stake."""
    study, money = year.study, money_of(year.study.bill)
    managing_eur, scheduling_eur = year.step_savings_eur()[1:3]
    contract = "the prices above" if study.scenario.tariff else "each hour's market price"
    points = [
        f"The {money.text(scheduling_eur)} from following prices need a contract that bills {contract}, and "
        "shrink if prices vary less within a day than they did."
        if scheduling_eur >= 0
        else f"Following prices does not pay here. Without it the plant saves {money.text(managing_eur)}."
    ]
    if study.has_charges:
        dearest = max(study.bill.peak_charges, key=lambda charge: charge.per_kw)
        points.append(
            f"One slip sets the peak: {_SLIP_KW} kW too much for {dearest.minutes} minutes costs "
            f"{money.text(_SLIP_KW * dearest.per_kw / money.per_eur)} for that {dearest.period}."
        )
        if study.bill.today_peak_kw is None:
            points.append(
                f"Today's peak was worked out, not read from a bill. If the plant already holds a lower "
                f"one, it has part of the {money.text(managing_eur)} already."
            )
    else:
        points.append("No peak charge is counted. If the site pays one, the saving is too high.")
    if study.reserve:
        points.append("Reserve needs the grid operator's approval, and bids that win.")
    return [
        *points,
        "Plans are taken to run as made. Late melts and breakdowns cost part of the saving.",
        *of_kind(study.scenario.notes(*study.dates, study.reserve), Kind.DOUBT),
        *(note for note in year.notes if note.startswith(("Today's", "Days left out"))),
    ]
