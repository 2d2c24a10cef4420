"""`foundry-dsm stress`"""

from typing import Annotated

import typer

from dsm_core.cli.check import read_result
from dsm_core.cli.flags import AsJson, flag, parse_number
from dsm_core.cli.solving import prepare_search
from dsm_core.cli.terminal import progress_bar, show, show_json, show_notes, show_table

File = Annotated[str, typer.Argument(help="What `schedule` or `reserve` printed with --json; - for stdin.")]
Margins = Annotated[
    str | None,
    flag("Plan with each of these safety margins, as MINUTES or MINUTES:KW, and compare.", "15,30,30:500"),
]


def stress(
    *,
    result: File,
    delay: Annotated[float | None, flag("A melt's mean delay: as in past heats, or 5.", "MINUTES")] = None,
    energy_error: Annotated[
        float | None, flag("Its energy's standard deviation: likewise, or 3.", "PERCENT")
    ] = None,
    runs: Annotated[int | None, flag("100 by default; 50 for each margin; 10 with --replan.", "N")] = None,
    seed: Annotated[int, flag("The same seed gives the same runs.", "N")] = 0,
    replans: Annotated[bool, flag("Plan again when the shop has fallen behind.", None, "--replan")] = False,
    no_guard: Annotated[bool, flag("Replay with no load guard on a paid peak.", None, "--no-guard")] = False,
    margins: Margins = None,
    as_json: AsJson = False,
) -> None:
    """Replay a stored plan and today's practice with random delays and energy errors."""
    from dsm_core import floor
    from dsm_core.exports.floor import SPREADS, margin_table, stress_sentence, stress_table
    from dsm_core.planning import Plan

    day = Plan.from_json(read_result(result))
    disturbances = floor.Disturbances.of(day.plant, day.bill, delay, energy_error, seed)
    asked = [
        floor.Margin(parse_number(minutes, "--margins"), parse_number(kw or "0", "--margins"))
        for minutes, _, kw in (
            part.partition(":") for part in ([] if margins is None else margins.split(","))
        )
    ]
    if replans or asked:
        prepare_search()
    with progress_bar() as progress:
        answer = (
            floor.margin_trade(
                day, asked, disturbances, runs=runs, replans=replans, guard=not no_guard, progress=progress
            )
            if asked
            else floor.stress_test(
                day, disturbances, runs=runs, replans=replans, guard=not no_guard, progress=progress
            )
        )
    if as_json:
        show_json(answer.to_json())
        return
    if isinstance(answer, floor.StressTest):
        show(stress_sentence(answer), "")
    table = stress_table(answer) if isinstance(answer, floor.StressTest) else margin_table(answer)
    show_table([list(table.columns), *table.itertuples(index=False)])
    show_notes([SPREADS, *answer.notes])
