"""What programs can rely on: names with their parameters, flags, and the keys of JSON."""

import dataclasses
import inspect
from importlib import import_module

import pydantic
import typer.main

from dsm_core import cli

# Every name of these modules is public; of the others, those that the manual names.
WHOLE_MODULES = ("dsm_core", "dsm_core.prices", "dsm_core.studies", "dsm_core.charts", "dsm_core.exports")
NAMED_IN_THE_MANUAL = {
    "dsm_core.clock": "DayGrid",
    "dsm_core.errors": "DsmError InputError NoScheduleError",
    "dsm_core.plant": "fit_melts plant_from_dict plant_to_dict plant_to_toml rounding_notes sample_plant",
    "dsm_core.schedule": "Costs FurnacePlan Schedule StageRun check_schedule",
    "dsm_core.day_ahead": "schedule_day",
    "dsm_core.reserve": "Aggregation BlockBid ReserveSettings aggregate block_rewards schedule_reserves",
    "dsm_core.studies.compare": "differences key_figures",
    "dsm_core.studies.sweep_run": "stream_sweep",
}

# Run in a folder that holds the release's files.
_DAY = "--plant plant.toml --prices prices.csv --date 2024-10-15"
_OFFER = "--market market.toml --reward 20 --readiness off"
COMMANDS = {
    "prices": "prices prices.csv --date 2024-10-15",
    "schedule": f"schedule {_DAY} --fee tariff.toml",
    "reserve": f"reserve {_DAY} {_OFFER} --plans",
    "check": "check reserve.json --plant plant.toml",
    "backtest": "backtest --plant plant.toml --prices prices.csv --workers 1",
    "sweep": f"sweep {_DAY} {_OFFER} --vary reward=10,20 --workers 1",
    "report": "report --scenario scenario.json --out report.csv",
}


def public_names():
    whole = {module: import_module(module).__all__ for module in WHOLE_MODULES}
    named = {module: names.split() for module, names in NAMED_IN_THE_MANUAL.items()}
    return [f"{module}:{name}" for module, names in (whole | named).items() for name in names]


def find(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)


def parameters(thing):
    """In order. `*name` is given by keyword only, `name=` may be left out, and a plain default follows."""
    if not (inspect.isroutine(thing) or inspect.isclass(thing)):
        return []
    try:
        found = inspect.signature(thing).parameters.values()
    except ValueError:  # an error class that takes what Exception does
        return []
    return [_written(item) for item in found if item.name != "self"]


def _written(item):
    name = "*" * (item.kind is not item.POSITIONAL_OR_KEYWORD) + item.name
    if item.kind in (item.VAR_POSITIONAL, item.VAR_KEYWORD):
        return f"{name}="
    if item.default is item.empty:
        return name
    return f"{name}={item.default!r}" if isinstance(item.default, str | int | float) else f"{name}="


def members(thing):
    """A class's own public fields, properties and methods, each with its parameters."""
    if not inspect.isclass(thing):
        return {}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    fields += thing.model_fields if issubclass(thing, pydantic.BaseModel) else ()
    own = [name for base in thing.__mro__ if base.__module__.startswith("dsm_core") for name in vars(base)]
    names = [name for name in own if not name.startswith(("_", "model_")) and name not in fields]
    methods = {name: getattr(thing, name) for name in names}
    return {name: [] for name in fields} | {
        name: parameters(item) if callable(item) else [] for name, item in methods.items()
    }


def flags():
    commands = typer.main.get_command(cli.commands).commands
    return {
        name: sorted(flag for item in command.params for flag in (*item.opts, *item.secondary_opts))
        for name, command in commands.items()
    }


def key_paths(data, above=""):
    """Such as "furnaces.F1.stages[].name"."""
    if isinstance(data, list):
        return {path for item in data for path in key_paths(item, f"{above}[]")}
    if isinstance(data, dict):
        paths = {f"{above}.{key}".lstrip("."): value for key, value in data.items()}
        return set(paths).union(*(key_paths(value, path) for path, value in paths.items()))
    return set()
