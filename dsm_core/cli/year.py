"""`foundry-dsm year`"""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

from dsm_core.cli.flags import AsJson, flag, optional_date
from dsm_core.cli.inputs import Inputs
from dsm_core.cli.out_flags import USUAL_KINDS, OutFlags
from dsm_core.cli.reserve_flags import BEST_MARKET, ReserveFlags, WithReserve
from dsm_core.cli.running import RunnerFlags, study_progress
from dsm_core.cli.solving import prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_figures, show_frame, show_json, show_notes, tell
from dsm_core.notes import off_topic

if TYPE_CHECKING:
    from dsm_core.studies import YearResult

First = Annotated[str | None, flag("The first day of the twelve months.", "DATE", "--from")]
Last = Annotated[str | None, flag("The last day; by default that of the prices.", "DATE", "--to")]
EveryDay = Annotated[bool, flag("Go on, and search for a better plan for each day.", None, "--every-day")]


def year(
    *,
    first: First = None,
    last: Last = None,
    every_day: EveryDay = False,
    disturbed: Annotated[
        bool, flag("Also give the saving after assumed disturbances.", None, "--disturbed")
    ] = False,
    running: RunnerFlags,
    files: OutFlags,
    as_json: AsJson = False,
    reserve: WithReserve = False,
    offer: ReserveFlags,
    inputs: Inputs,
) -> None:
    """A year's bill and savings in steps, and the best peak to hold."""
    from dsm_core import exports
    from dsm_core.exports import summarise_study
    from dsm_core.exports.studies import year_loads_csv
    from dsm_core.studies import Year
    from dsm_core.studies.year.disturbed import disturbed_year
    from dsm_core.studies.year.inputs import twelve_months
    from dsm_core.studies.year.market import best_settings

    files.check((*USUAL_KINDS, "json"))
    begin, end = optional_date(first, "--from"), optional_date(last, "--to")
    if inputs.source.download or inputs.source.tariff:  # such prices are made for a range
        begin, end = twelve_months(begin, end or inputs.last_metered_day())
    flags = offer.for_any_market() if offer.market == BEST_MARKET else offer
    scenario = inputs.for_range(begin, end, flags)
    study, runner = (
        Year(scenario, begin, end, reserve or offer.is_given(), every_day),
        running.runner(),
    )
    prepare_search()
    if offer.market == BEST_MARKET:
        with progress_bar() as progress:
            best = best_settings(study, offer.markets_to_compare(scenario), progress)
        tell(f"Selling on {best.market.name}, which nets the most on trial days, at its typical reward.")
        study = replace(study, scenario=study.scenario.changed(reserve=best))
    with study_progress(study.estimate(runner), runner) as progress:
        for result in study.stream(runner, progress=progress):
            if every_day and not result.every_day:
                tell(f"First answer: {summarise_study(result).sentence}")
        shaken = disturbed_year(result) if disturbed else None
    if as_json:
        show_json(result.to_json() | ({"disturbed": shaken.to_json()} if shaken else {}))
    else:
        _show(result, shaken.notes if shaken else ())
    files.write(
        html=lambda: exports.study_report(result),
        xlsx=lambda: exports.study_workbook(result),
        csv=lambda: year_loads_csv(result),
        json=lambda: json.dumps(result.plan().to_json(), separators=(",", ":")),
    )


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
