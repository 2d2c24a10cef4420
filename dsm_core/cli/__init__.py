"""The command line: a file per command. Commands import the solvers only when they run."""

from collections.abc import Sequence

import typer

from dsm_core.cli import (
    app,
    backtest,
    best_market,
    check,
    daily,
    heats,
    invoice,
    markets,
    meter,
    prices,
    replan,
    report,
    reserve,
    schedule,
    sheet,
    stress,
    sweep,
    verify,
    year,
)
from dsm_core.cli.flags import with_groups
from dsm_core.cli.terminal import guard_stdout, report_error, set_up_streams
from dsm_core.errors import DsmError, NoScheduleError

commands = typer.Typer(
    help="Least-cost melt schedules and reserve bids for foundries. With no command, opens the app.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
commands.callback(invoke_without_command=True)(app.by_default)
for command in (
    app.app,
    prices.prices,
    meter.meter,
    heats.heats,
    invoice.invoice,
    schedule.schedule,
    reserve.reserve,
    sheet.sheet,
    replan.replan,
    stress.stress,
    daily.daily,
    verify.verify,
    year.year,
    backtest.backtest,
    sweep.sweep,
    report.report,
    markets.markets,
    best_market.best_market,
    check.check,
):
    commands.command()(with_groups(command))


def run(arguments: Sequence[str] | None = None) -> int:
    """The exit status: 0 done, 1 `check` found a fault, 2 bad input, 3 no schedule."""
    try:
        commands(args=arguments, prog_name="foundry-dsm")
    except SystemExit as end:
        return int(end.code or 0)
    except DsmError as error:
        report_error(error)
        return 3 if isinstance(error, NoScheduleError) else 2
    return 0


def main() -> None:
    """Run the command line of this process, and exit with its status."""
    set_up_streams()
    guard_stdout()
    raise SystemExit(run())
