"""A plant's list of heats: putting it in, the days that it spans, and its table."""

import csv
import datetime as dt
import io
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from dsm_core.clock import DayGrid, dates_between
from dsm_core.errors import InputError
from dsm_core.notes import Note, assumption
from dsm_core.plant.heat_checks import heat_findings
from dsm_core.plant.melts import may_make
from dsm_core.plant.model import Heat, Plant
from dsm_core.plant.on_grid import RunStage, on_shift
from dsm_core.plant.pace import furnace_cap_kw, pace
from dsm_core.plant.tables import plant_from_dict, plant_to_dict
from dsm_core.validation import InvalidError
from dsm_core.windows import WEEKDAYS

COLUMNS = ("heat", "recipe", "tonnes", "furnaces", "pour_from", "pour_by", "after")
NEEDS_HEATS = (
    "This plant has no casting line, so it needs a list of heats: a table with the columns heat, recipe, "
    "tonnes, pour_from and pour_by. Give it with --heats FILE, or on the Plant page."
)
HAS_LINES = (
    "A list of heats is for a plant that pours straight into moulds, and this one has casting lines. Take "
    "its [[lines]] out and give each furnace its capacity_t, as in the sample plant jobbing."
)
ROOM_TO_MELT = 2  # before its window opens, a heat may be begun so many times its shortest melt ahead


def with_heats(plant: Plant, heats: Iterable[Heat | Mapping[str, Any]]) -> Plant:
    """The plant with these heats in place of its own. A mapping has the keys of `Heat`.

    Raises `InputError`, which names each mistake by heat and column.
    """
    if not plant.is_jobbing:
        raise InputError(HAS_LINES)
    try:
        return plant_from_dict(plant_to_dict(plant.model_copy(update={"heats": ()})) | {"heats": list(heats)})
    except InvalidError as error:
        raise InvalidError("list of heats", error.problems) from None


def lead_steps(plant: Plant, heat: Heat, grid: DayGrid) -> int:
    """How long before its window opens a plan should be free to begin a heat."""
    run = tuple(RunStage(stage, 0, heat.name) for stage in plant.recipe_named(heat.name).stages)
    cap_kw = min(
        furnace_cap_kw(plant, furnace, grid) for furnace in plant.furnaces if may_make(furnace, heat)
    )
    first_tap = next(place for place, item in enumerate(run) if item.stage.kind == "tap")
    return ROOM_TO_MELT * int(pace(run, cap_kw, grid).least_steps[:first_tap].sum())


def works_through(plant: Plant, date: dt.date) -> bool:
    """Whether a heat can be under way at the midnight with which a date begins."""
    before = DayGrid(date - dt.timedelta(days=1), plant.timezone, plant.step_minutes)
    is_unattended = any(stage.unattended for recipe in plant.recipes for stage in recipe.stages)
    return is_unattended or bool(on_shift(plant, before)[-1])


def heat_days(plant: Plant) -> tuple[dt.date, dt.date]:
    """The first and the last day of the plant's list. Raises `InputError` if it has none."""
    if not plant.heats:
        raise InputError(NEEDS_HEATS)
    opening = min(plant.heats, key=lambda heat: heat.pour_from)
    first = opening.pour_from.date()
    day = DayGrid(first, plant.timezone, plant.step_minutes)
    if works_through(plant, first) and day.steps_to(opening.pour_from) < lead_steps(plant, opening, day):
        first -= dt.timedelta(days=1)
    return first, (max(heat.pour_by for heat in plant.heats) - dt.timedelta(seconds=1)).date()


def days_to_plan(plant: Plant, first: dt.date | None = None, days: int | None = None) -> tuple[dt.date, int]:
    """The first day and the number of days of a plan: without `first` the list's own, else by default one.

    Raises `InputError` if the plant has no heat in those days.
    """
    opens, closes = heat_days(plant)
    if first is None:
        return opens, (closes - opens).days + 1 if days is None else days
    days = 1 if days is None else days
    if first > closes or (opens - first).days >= max(days, 1):
        span = f"{opens}" if opens == closes else f"{opens} to {closes}"
        raise InputError(
            f"The list of heats is for {span}, not for {first}. Leave the date out, or give another list."
        )
    return first, days


def on_heat_days(plant: Plant, date: dt.date, days: int | None = None) -> tuple[dt.date, int]:
    """These days if the list has heats on the first of them; else the list's own, up to a week."""
    opens, closes = heat_days(plant)
    if days and opens <= date <= closes:
        return date, days
    return opens, min((closes - opens).days + 1, len(WEEKDAYS))


def repeated(plant: Plant, first: dt.date, last: dt.date) -> Plant:
    """The plant with its list as the usual work of every day from `first` to `last`.

    A day outside the list takes the heats of one of the list's days, of its own weekday if there is one,
    as far as its shifts allow. Where a name would come twice, it gets the heat's date. Raises `InputError`
    if that leaves no heat.
    """
    opens, closes = heat_days(plant)
    by_date = defaultdict(list)
    for heat in plant.heats:
        by_date[heat.pour_from.date()].append(heat)
    heats, models = [], dict[dt.date, dt.date]()
    for date in dates_between(first, last):
        like = [own for own in by_date if own.weekday() == date.weekday()]
        if opens <= date <= closes:
            models[date] = date
        elif like or (closes - opens).days < 4:  # a list of a whole working week shows which days are free
            like = sorted(like or by_date)
            models[date] = like[date.toordinal() // len(WEEKDAYS) % len(like)]
    uses = Counter(models.values())
    for date, model in models.items():
        mark, later = f" {date}" if uses[model] > 1 and date != model else "", date - model
        heats += [
            heat.model_copy(
                update={
                    "name": heat.name + mark,
                    "pour_from": heat.pour_from + later,
                    "pour_by": heat.pour_by + later,
                    "after": heat.after and heat.after + mark,
                }
            )
            for heat in by_date.get(model, ())
        ]
    draft = plant.model_copy(update={"heats": tuple(heats)})
    off_shift = {path[1] for path, _ in heat_findings(draft) if path[-1] in ("pour_from", "pour_by")}
    end = dt.datetime.combine(last + dt.timedelta(days=1), dt.time())
    kept = {heat.name: heat for at, heat in enumerate(heats) if at not in off_shift and heat.pour_by <= end}
    if not kept:
        raise InputError(f"The plant has no heat to make from {first} to {last}; choose days with shifts.")
    in_order = (
        heat if heat.after in kept else heat.model_copy(update={"after": None}) for heat in kept.values()
    )
    return plant.model_copy(update={"heats": tuple(in_order)})


def repeating_notes(plant: Plant, first: dt.date, last: dt.date) -> list[Note]:
    """What the user should know if these days reach beyond the plant's list."""
    if not plant.heats or heat_days(plant)[0] <= first <= last <= heat_days(plant)[1]:
        return []
    sentence = (
        "The list of heats stands for the usual work, and is made again on each working day outside it. A "
        "melt log or the furnaces' meter gives the real heats."
    )
    return [assumption(sentence, "heats")]


def heats_to_csv(heats: Iterable[Heat]) -> str:
    """A list of heats as the text of a table that reads back the same."""
    rows = [
        (
            heat.name,
            heat.recipe,
            f"{heat.tonnes:.10g}",
            " ".join(heat.furnaces),
            f"{heat.pour_from:%Y-%m-%d %H:%M}",
            f"{heat.pour_by:%Y-%m-%d %H:%M}",
            heat.after or "",
        )
        for heat in heats
    ]
    csv.writer(text := io.StringIO(), lineterminator="\n").writerows([COLUMNS, *rows])
    return text.getvalue()
