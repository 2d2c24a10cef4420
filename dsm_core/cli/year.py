"""`foundry-dsm year`"""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import AsJson, flag, optional_date
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.out_flags import USUAL_KINDS, OutFlags
from dsm_core.cli.reserve_flags import BEST_MARKET, ReserveFlags, WithReserve
from dsm_core.cli.running import RunnerFlags, study_progress
from dsm_core.cli.solving import prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_figures, show_frame, show_json, show_notes, tell
from dsm_core.errors import InputError
from dsm_core.notes import off_topic

if TYPE_CHECKING:
    from dsm_core.figures import Money
    from dsm_core.studies import Year, YearResult
    from dsm_core.studies.year.each import PriceYear

First = Annotated[str | None, flag("The first day of the twelve months.", "DATE", "--from")]
Last = Annotated[str | None, flag("The last day; by default that of the prices.", "DATE", "--to")]
EveryDay = Annotated[bool, flag("Go on, and search for a better plan for each day.", None, "--every-day")]
EachYear = Annotated[
    bool, flag("Also set each twelve months of the prices side by side.", None, "--each-year")
]
Disturbed = Annotated[bool, flag("Also give the saving after disturbances.", None, "--disturbed")]
Standard = Annotated[
    int | None, flag("What 1, 3 and 5 fixed plans keep, and the rule for N.", "N", "--standard-plans")
]
Sheets = Annotated[Path | None, flag("Write the standard plans as shift sheets, to a .html.", "FILE")]


def year(
    *,
    first: First = None,
    last: Last = None,
    every_day: EveryDay = False,
    each_year: EachYear = False,
    disturbed: Disturbed = False,
    standard: Standard = None,
    sheets: Sheets = None,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    inputs: Inputs,
) -> None:
    """A year's bill and savings in steps, and the best peak to hold."""
    from dsm_core import exports
    from dsm_core.bill import money_of
    from dsm_core.exports import standard_plans as fixed
    from dsm_core.exports import summarise_study
    from dsm_core.exports.studies import year_loads_csv
    from dsm_core.exports.year_report import year_report
    from dsm_core.studies.year.disturbed import disturbed_year
    from dsm_core.studies.year.each import stream_each_year
    from dsm_core.studies.year.standard import COUNTS, standard_plans

    files.check((*USUAL_KINDS, "json"))
    wall = replace(files, out=[sheets] if sheets else None)
    wall.check(["html"], "--sheets")
    if standard not in (None, *COUNTS):
        raise InputError("--standard-plans must be 1, 3 or 5.")
    runner = running.runner()
    study = _study(first, last, every_day, reserve, offer, inputs)
    with study_progress(study.estimate(runner), runner) as progress:
        for result in study.stream(runner, progress=progress):
            if every_day and not result.every_day:
                tell(f"First answer: {summarise_study(result).sentence}")
        shaken = disturbed_year(result) if disturbed else None
        years = list(stream_each_year(study, runner, progress=progress)) if each_year else []
        sets = standard_plans(result, COUNTS, runner, progress=progress) if standard or sheets else None
    money = money_of(study.bill)
    chosen = fixed.nearest_set(sets, standard or fixed.USUAL_COUNT) if sets else None
    if as_json:
        data = result.to_json()
        if shaken:
            data["disturbed"] = shaken.to_json()
        if years:
            data["each_year"] = [each.to_json() for each in years]
        if sets is not None:
            data["standard_plans"] = fixed.standard_json(sets, money)
        show_json(data)
    else:
        _show(result, shaken.notes if shaken else ())
        if years:
            _show_each_year(years, money)
        if sets is not None:
            show("", fixed.standard_sentence(sets), *(fixed.rule_sentences(chosen, money) if chosen else ()))
    more = [fixed.standard_section(sets, chosen, money)] if sets and chosen else []
    files.write(
        html=lambda: year_report(result, more),
        xlsx=lambda: exports.study_workbook(result),
        csv=lambda: year_loads_csv(result),
        json=lambda: json.dumps(result.stored_plan(), separators=(",", ":")),
    )
    if chosen:
        wall.write(html=lambda: fixed.standard_sheets_html(result, chosen))
    elif sheets:
        tell(f"{sheets} was not written. {fixed.NONE_NEEDED}")


def _study(
    first: str | None, last: str | None, every_day: bool, reserve: bool, offer: ReserveFlags, inputs: Inputs
) -> "Year":
    from dsm_core.studies import Year
    from dsm_core.studies.year.inputs import twelve_months
    from dsm_core.studies.year.market import best_settings

    begin, end = optional_date(first, "--from"), optional_date(last, "--to")
    if inputs.source.download or inputs.source.tariff:  # such prices are made for a range
        begin, end = twelve_months(begin, end or inputs.last_metered_day())
    flags = offer.for_any_market() if offer.market == BEST_MARKET else offer
    scenario = inputs.for_range(begin, end, flags)
    study = Year(scenario, begin, end, reserve or offer.is_given(), every_day)
    prepare_search()
    if offer.market == BEST_MARKET:
        with progress_bar() as progress:
            best = best_settings(study, offer.markets_to_compare(scenario), progress)
        tell(f"Selling on {best.market.name}, which nets the most on trial days, at its typical reward.")
        study = replace(study, scenario=study.scenario.changed(reserve=best))
    return study


def _show(result: "YearResult", more_notes: Sequence[str]) -> None:
    from dsm_core.exports import year_summary

    summary, (first, last) = year_summary.summarise_year(result), result.study.dates
    show(f"{result.study.scenario.plant.name}, {first} to {last}", "", summary.sentence)
    show(*year_summary.beside_the_headline(result))
    show_figures(summary.known())
    show_frame(year_summary.steps_table(result), digits=0)
    if len(result.peaks) > 1:
        show_frame(result.peaks_to_hold(), digits=0, left=2)
    show_notes([*off_topic(summary.caveats, year_summary.HEADLINE), *more_notes])


def _show_each_year(years: Sequence["PriceYear"], money: "Money") -> None:
    from dsm_core.studies.year.each import each_year_in_words, each_year_table

    show("", *each_year_in_words(years, money))
    show_frame(each_year_table(years, money), digits=0)
