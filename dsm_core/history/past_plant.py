"""A jobbing plant that makes its past heats again: each just as it ran, but free to move by so much."""

import datetime as dt
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dsm_core.bill import Bill, MeltLog, PastHeat, Profile
from dsm_core.bill.meter_grid import on_grid, profile_of
from dsm_core.bill.peaks import clock_means
from dsm_core.bill.rest_of_site import INPUT_TO_CORRECT, Split
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.history.heats import heats_of
from dsm_core.history.metered import metered_days
from dsm_core.notes import Note, assumption, doubt
from dsm_core.plant import Furnace, Plant
from dsm_core.plant.model import Heat, Recipe, Stage
from dsm_core.plant.on_grid import in_service, min_steps, on_shift, plant_cap_kw
from dsm_core.schedule.stock import least_kwh
from dsm_core.windows import Window, spans

RECIPE = "as it ran"
_METERS_AGREE = 0.1  # by this share the meter may pass a supply's rating without a note
_AROUND_THE_CLOCK = Window.model_validate({"from": "00:00", "to": "00:00"})


class PastPlant(NamedTuple):
    """If no heat moves, the plant and the rest of the site add up to the meter in each of its steps."""

    plant: Plant
    rest: Profile | None  # the meter less the heats; None without a meter
    notes: tuple[Note, ...]


class _Block(NamedTuple):
    """The steps in which a heat held its furnace. It draws power from `begin` to `end`."""

    heat: PastHeat
    furnace: int
    first: int
    begin: int
    end: int
    last: int


def past_days(plant: Plant, bill: Bill | None) -> tuple[dt.date, dt.date] | None:
    """The first and the last day on which the bill's files show a jobbing plant's heats, if they do."""
    if not (plant.is_jobbing and bill and (bill.melt_log or bill.furnace_load)):
        return None
    return metered_days(bill, plant.timezone) or (
        bill.melt_log.days(plant.timezone) if bill.melt_log else None
    )


@lru_cache(maxsize=4)
def past_plant(plant: Plant, bill: Bill, split: Split | None, first: dt.date, last: dt.date) -> PastPlant:
    """With the heats of these days in the bill's melt log or furnaces' meter, which `split` covers.

    The real heats kept whatever rules the shop has, so only their furnaces, their supplies and their
    shifts limit them. Raises `InputError` if the days have no heat.
    """
    grid = DayGrid(first, plant.timezone, plant.step_minutes, (last - first).days + 1)
    log, manned = heats_of(plant, bill), spans(on_shift(plant, grid))
    blocks = _blocks(plant, log, grid, is_padded=bill.melt_log is None) if log else []
    furnace_kw, heats = _furnace_kw(plant, blocks, _shown_kw(bill, split, grid), grid), []
    shift_steps = np.full((grid.steps, 2), -1)
    for begin, end in manned:
        shift_steps[begin:end] = begin, end
    for block in blocks:
        own_kw = furnace_kw[block.furnace, block.first : block.last]
        shift = shift_steps[(block.begin + block.end) // 2]
        if own_kw.any() and (heat := _heat(plant, block, own_kw, shift, grid)):
            heats.append(heat)
        else:
            own_kw[:] = 0
    if not heats:
        raise InputError(
            f"The meter and the melt log show no heat from {first} to {last}; choose other days."
        )
    past, notes = _plant_of(plant, heats, furnace_kw, grid), list(_notes(plant, len(heats), split))
    if bill.furnace_load and (gaps := int(np.isnan(on_grid(bill.furnace_load, grid)).sum())):
        hours = gaps * grid.step_hours
        notes.append(
            doubt(f"The furnaces' meter lacks {hours:,.1f} hours, in which no heat is known or moved.")
        )
    if past.power_windows != plant.power_windows or any(
        new.switched != old.switched or new.max_kw > (1 + _METERS_AGREE) * old.max_kw
        for new, old in zip(past.power_units, plant.power_units, strict=True)
    ):
        words = "The real heats drew more power, or more at once, than the plant file allows. Plans may too."
        notes.append(doubt(words, INPUT_TO_CORRECT) if split else assumption(words))
    return PastPlant(past, _rest(split, furnace_kw.sum(axis=0), grid) if split else None, tuple(notes))


def _blocks(plant: Plant, log: MeltLog, grid: DayGrid, is_padded: bool) -> list[_Block]:
    """A heat whose furnace is not known gets the one that has been empty longest.

    A meter shows no loading or pouring, so with `is_padded` those take their time where there was any.
    """
    stages, names = plant.recipes[0].stages, [furnace.name for furnace in plant.furnaces]
    steps = [min_steps(stage, grid.step_minutes) if is_padded else 0 for stage in stages]
    heating = [at for at, stage in enumerate(stages) if stage.kind == "energy"] or [0]
    loading, pouring = sum(steps[: heating[0]]), sum(steps[heating[-1] + 1 :])
    by_furnace, start_s = [list[_Block]() for _ in names], grid.time(0).timestamp()
    for heat in log.heats:
        begin, end = (
            round((t.timestamp() - start_s) / 60 / grid.step_minutes) for t in (heat.start, heat.end)
        )
        free = [own[-1].end if own else 0 for own in by_furnace]
        at = names.index(heat.furnace) if heat.furnace else free.index(min(free))
        if begin >= 0 and (begin := max(begin, free[at])) + 1 < end <= grid.steps:
            by_furnace[at].append(_Block(heat, at, begin, begin, end, end))
    blocks = []
    for own in by_furnace:
        last = 0
        for block, following in zip(own, [*(each.begin for each in own[1:]), grid.steps], strict=False):
            first, last = max(block.begin - loading, last), min(block.end + pouring, following)
            blocks.append(block._replace(first=first, end=min(block.end, last - 1), last=last))
    return sorted(blocks, key=lambda block: block.begin)


def _shown_kw(bill: Bill, split: Split | None, grid: DayGrid) -> np.ndarray:
    """What the meters show of melting in each step, or NaN."""
    if split is None:
        return np.full(grid.steps, np.nan)
    by_minute = np.repeat(split.melting_kw, split.grid.step_minutes)[_minutes(split, grid)]
    shown_kw = clock_means(by_minute, grid.step_minutes)
    is_only_meter = not (bill.fill_gaps or (bill.site_load and bill.includes_melt_shop))
    if bill.furnace_load and not np.isnan(read_kw := on_grid(bill.furnace_load, grid, is_only_meter)).all():
        read_kw = np.maximum(read_kw - max(0.0, np.nanquantile(read_kw, 0.02)), 0)
        shown_kw = np.where(np.isnan(read_kw), shown_kw, read_kw)
    return shown_kw


def _minutes(split: Split, grid: DayGrid) -> slice:
    """The minutes of the meter that the grid covers."""
    begin = split.grid.midnight_step((grid.date - split.grid.date).days) * split.grid.step_minutes
    return slice(begin, begin + grid.steps * grid.step_minutes)


def _furnace_kw(plant: Plant, blocks: list[_Block], shown_kw: np.ndarray, grid: DayGrid) -> np.ndarray:
    """By furnace and step. Each heat's energy is spread evenly, and then scaled to what the meters show."""
    even_kw = np.zeros((len(plant.furnaces), grid.steps))
    for heat, furnace, _, begin, end, _ in blocks:
        even_kw[furnace, begin:end] = _kwh_and_tonnes(plant, heat)[0] / (end - begin) / grid.step_hours
    share = np.nan_to_num(shown_kw / np.maximum(even_kw.sum(axis=0), 1e-9), nan=1.0)
    return np.asarray(np.floor(even_kw * share * 10) / 10)


def _kwh_and_tonnes(plant: Plant, heat: PastHeat) -> tuple[float, float]:
    """What the file does not tell is in proportion to the plant's first recipe."""
    kwh, tonnes = least_kwh(plant.recipes[0]) or 1.0, plant.recipes[0].tonnes
    share = heat.kwh / kwh if heat.kwh else heat.tonnes / tonnes if heat.tonnes else 1.0
    return heat.kwh or share * kwh, heat.tonnes or max(round(share * tonnes, 3), 0.001)


def _heat(plant: Plant, block: _Block, power_kw: np.ndarray, shift: np.ndarray, grid: DayGrid) -> Heat | None:
    """It moves within its shift, and not at all outside one. None if the clock shows its time twice."""
    move = int(plant.move_minutes // grid.step_minutes) * int(shift[0] >= 0)
    earlier, later = (int(np.clip(room, 0, move)) for room in (block.first - shift[0], shift[1] - block.last))
    furnace = plant.furnaces[block.furnace].name
    for steps in ((-1 - earlier, 0, later), (-1, 0, 0)):
        pour_from, poured_at, pour_by = times = [
            grid.time(block.last + n).replace(tzinfo=None) for n in steps
        ]
        if [grid.steps_to(time) - block.last for time in times] == list(steps) and pour_from < pour_by:
            return Heat(
                name=f"{furnace:.400} {grid.time(block.begin):%Y-%m-%d %H:%M}",
                recipe=RECIPE,
                tonnes=_kwh_and_tonnes(plant, block.heat)[1],
                furnaces=(furnace,),
                pour_from=pour_from,
                pour_by=pour_by,
                power_kw=tuple(power_kw[:-1].tolist()),
                poured_at=poured_at,
            )
    return None


def _plant_of(plant: Plant, heats: list[Heat], furnace_kw: np.ndarray, grid: DayGrid) -> Plant:
    """The plant with these heats, and with each limit eased as far as they passed it."""
    units, total_kw = [], furnace_kw.sum(axis=0)
    for unit in plant.power_units:
        own_kw = furnace_kw[[furnace.power_unit == unit.name for furnace in plant.furnaces]]
        most_kw, is_switched = own_kw.sum(axis=0).max(), (own_kw > 0).sum(axis=0).max() <= 1
        eased = {
            "max_kw": max(unit.max_kw, float(np.ceil(most_kw))),
            "switched": unit.switched and is_switched,
        }
        units.append(unit.model_validate(dict(unit) | eased))
    furnaces = (
        Furnace(name=own.name, power_unit=own.power_unit, outages=own.outages)
        if own.outages and _keeps_outages(own, heats, grid)
        else Furnace(name=own.name, power_unit=own.power_unit)
        for own in plant.furnaces
    )
    kwh = float(total_kw.sum()) * grid.step_hours / len(heats)
    stages = (
        Stage(name="melt", kind="energy", energy_kwh=kwh, max_kw=float(furnace_kw.max())),
        Stage(name="pour", kind="tap", tonnes=sum(heat.tonnes for heat in heats) / len(heats)),
    )
    keeps_caps = bool((total_kw <= plant_cap_kw(plant, grid)).all())
    kept = ("name", "synthetic", "timezone", "step_minutes", "baseline_minutes", "safety_kw", "move_minutes")
    bare = Plant(
        **{key: getattr(plant, key) for key in kept},
        **{key: getattr(plant, key) for key in ("max_kw", "power_windows") if keeps_caps},
        safety_minutes=0,
        shifts=(_AROUND_THE_CLOCK,),
        recipes=(Recipe(name=RECIPE, stages=stages),),
        power_units=tuple(units),
        furnaces=tuple(furnaces),
    )
    return bare.model_copy(update={"heats": tuple(heats)})


def _keeps_outages(furnace: Furnace, heats: list[Heat], grid: DayGrid) -> bool:
    """Whether the furnace was in service whenever it really made a heat."""
    own, may_run = [heat for heat in heats if furnace.name in heat.furnaces], in_service(furnace, grid)
    ends = [int(grid.steps_to(heat.poured_at or heat.pour_by)) for heat in own]
    return all(may_run[end - len(heat.power_kw) - 1 : end].all() for heat, end in zip(own, ends, strict=True))


def _rest(split: Split, heats_kw: np.ndarray, grid: DayGrid) -> Profile:
    moved_kw = np.zeros(split.grid.steps * split.grid.step_minutes)
    moved_kw[_minutes(split, grid)] = np.repeat(heats_kw, grid.step_minutes)
    site_kw = split.rest_kw + split.melting_kw
    rest_kw = np.maximum(site_kw - clock_means(moved_kw, split.grid.step_minutes), np.minimum(site_kw, 0))
    return profile_of(rest_kw, split.grid, split.name)


def _notes(plant: Plant, count: int, split: Split | None) -> Iterator[Note]:
    yield assumption(
        f"Plans make the same {count:,} heats, each in its own furnace and with the power that it drew. A "
        f"heat may move by up to {plant.move_minutes:g} minutes either way, within its shift.",
        "heats",
    )
    if split is None:
        yield doubt(
            "A melt log shows no power, so each heat's energy is spread evenly, and peaks come out too "
            "low. Add the furnaces' meter.",
            "heats",
        )
