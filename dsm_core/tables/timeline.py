"""Put the rows of one series on the real time line, through the clock changes."""

from dataclasses import dataclass, replace

import numpy as np

from dsm_core.clock import MINUTES_PER_DAY
from dsm_core.errors import InputError
from dsm_core.tables import words as w
from dsm_core.tables.clocks import given_clock, utc_offsets, wall_offsets, wall_text
from dsm_core.tables.job import Job, Wanted
from dsm_core.tables.periods import counted_on, place_periods
from dsm_core.tables.reading import ChoiceError, Gap
from dsm_core.tables.times import UNKNOWN, Times, Told


@dataclass(frozen=True)
class Placed:
    """Rows in the order of their start, in minutes of Unix time, and the days that cannot be trusted."""

    row: np.ndarray
    start: np.ndarray
    end: np.ndarray
    spoilt: list[Gap]
    local_timezone: str


def place(times: Times, values: np.ndarray, job: Job) -> Placed:
    """`values` has an entry for each row of the table, NaN where it has no price.

    Returns where each row lies. Raises `InputError` if no row has a usable time, or the rows lie too close
    together.
    """
    spoilt: list[Gap] = []
    if times.told is not Told.BY_CLOCK:
        times = _from_numbers(times, values, spoilt, job)
    marks_end = _marks_end(times, job)
    times, moment = _real_times(times, values, spoilt, job)
    if not moment.size:
        raise InputError(
            f"No row has a usable time: {spoilt[0].cause if spoilt else 'the clocks skip them all'}."
        )
    local = given_clock(job.options.default_timezone) if times.timezone == "UTC" else times.timezone
    order = np.argsort(moment, kind="stable")
    times, moment = times.only(order), moment[order]
    if marks_end:
        return Placed(times.row, moment - _steps(moment - 1, local, job), moment, spoilt, local)
    stated = _stated_minutes(times, moment)
    keep = _one_resolution(times, moment, stated, spoilt, job)
    times, moment, stated = times.only(keep), moment[keep], stated[keep]
    following = np.append(moment, np.iinfo(np.int64).max)[np.searchsorted(moment, moment, "right")]
    # A start is trusted over an end that contradicts the next start.
    doubted = (
        (stated <= 0)
        | (moment + stated > following)
        | ((stated == MINUTES_PER_DAY) & (stated != stated.min()))
    )
    minutes = np.where(doubted, _steps(moment, local, job), stated) if doubted.any() else stated
    if (moment + minutes > following).any():
        raise InputError(
            f"The rows are as little as {(following - moment).min()} minutes apart, so no {job.noun} can "
            f"hold for {minutes.max()}. Leave the resolution to the file."
        )
    return Placed(times.row, moment, moment + minutes, spoilt, local)


def _spoil(midnights: np.ndarray, timezone: str, cause: str) -> list[Gap]:
    days = np.unique(midnights)
    begin, end = (wall - wall_offsets(wall, timezone, 0) for wall in (days, days + MINUTES_PER_DAY))
    return [Gap(60 * a, 60 * b, cause) for a, b in zip(begin.tolist(), end.tolist(), strict=True)]


def _occurrence(keys: np.ndarray) -> np.ndarray:
    """How often each key has come before."""
    order = np.argsort(keys, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts


def _from_numbers(times: Times, values: np.ndarray, spoilt: list[Gap], job: Job) -> Times:
    index = times.within_day
    if times.told is Told.BY_ORDER:
        index = _occurrence(times.midnight)
        if (index.max() < 22 and not job.options.resolution_minutes) or (np.diff(times.midnight) < 0).any():
            raise InputError(
                "No times of day were found. Add a column of times, or list every hour's or quarter-hour's "
                f"{job.noun} in order, oldest first."
            )
        job.warn("The rows carry no time of day, so each day's rows were taken in order from midnight.")
    else:
        index = counted_on(times.midnight, index, times.fold, times.timezone)
    priced = ~np.isnan(values[times.row])
    placed = place_periods(times.midnight, index, priced, times.timezone, job.options.resolution_minutes)
    if times.told is Told.BY_NUMBER:
        job.note("The periods are numbered; the lowest number of a day begins at midnight.")
    if (placed.step_minutes == 30).any() and not job.options.resolution_minutes:
        job.warn("The periods were read as half-hours; set the resolution if they are not.")
    cause = "the file lists more periods than this day has"
    spoilt += _spoil(times.midnight[placed.beyond_the_day & priced], times.timezone, cause)
    offset = np.where(placed.elapsed, wall_offsets(times.midnight, times.timezone, 0), UNKNOWN)
    timed = replace(times, within_day=placed.minute, offset=offset, span_minutes=placed.step_minutes)
    return timed.only(~placed.beyond_the_day)


def _marks_end(times: Times, job: Job) -> bool:
    """Meter data and some exchanges label a period by its end."""
    if (times.span_minutes != UNKNOWN).any() or not times.row.size:
        if job.options.time_marks == "end":
            job.unused("time_marks", "The periods are numbered or give both their ends")
        return False
    if job.options.time_marks:
        return job.options.time_marks == "end"
    says_end = w.says(times.heading, w.END) and not w.says(times.heading, w.START)
    if says_end or (times.within_day.max() == MINUTES_PER_DAY and times.within_day.min() > 0):
        job.note("Each time was read as the end of its period.")
        return True
    wall = np.unique(times.wall)
    is_local = times.timezone != "UTC" and not (times.offset == 0).all()
    runs_to_midnight = len(wall) > 22 and wall[-1] % MINUTES_PER_DAY == 0
    looks_shifted = runs_to_midnight and wall[0] % MINUTES_PER_DAY == wall[1] - wall[0]
    if is_local and looks_shifted and not (w.says(times.heading, w.START) or _begins_with_the_auction(times)):
        raise ChoiceError(
            f"The times run from {wall_text(wall[0])} to {wall_text(wall[-1])}, so each may be the end of "
            "its period. Say whether they mark the start or the end.",
            "time_marks",
            ("start", "end"),
        )
    return False


def _begins_with_the_auction(times: Times) -> bool:
    """Its day begins at midnight in Central Europe, which is 01:00 in Finland."""
    first = times.only(times.wall == times.wall.min())
    offset = np.where(first.offset == UNKNOWN, wall_offsets(first.wall, first.timezone, 0), first.offset)
    moment = first.wall - offset
    return bool((moment + utc_offsets(moment, "Europe/Berlin"))[0] % MINUTES_PER_DAY == 0)


def _real_times(times: Times, values: np.ndarray, spoilt: list[Gap], job: Job) -> tuple[Times, np.ndarray]:
    wall, naive = times.wall, times.offset == UNKNOWN
    first, second = (wall_offsets(wall, times.timezone, fold) for fold in (0, 1))
    skipped, repeated = naive & (first < second), naive & (first > second)
    if (impossible := skipped & ~np.isnan(values[times.row])).any():
        cause = (
            f"the file has a {job.noun} in the hour that the clocks skip in {times.timezone}, "
            "so its times may be in UTC or winter time; if so, set the time zone"
        )
        spoilt += _spoil(times.midnight[impossible], times.timezone, cause)
        job.warn(f"At {wall_text(wall[impossible][0])} {cause}.")
    fold = times.fold.copy()
    for midnight in np.unique(times.midnight[repeated & (fold == UNKNOWN)]):
        on_day = times.midnight == midnight
        rows = np.flatnonzero(on_day & repeated & (fold == UNKNOWN))
        fold[rows], in_order = _folds(wall[rows], np.diff(wall[on_day]), job)
        prices = values[times.row[rows]]
        if not in_order and len(set(zip(wall[rows], prices, strict=True))) > len(set(wall[rows])):
            cause = "the rows are in no order, so the two hours that share a clock time cannot be told apart"
            spoilt += _spoil(np.array([midnight]), times.timezone, cause)
    moment = wall - np.where(naive, np.where(fold == 1, second, first), times.offset)
    return times.only(~skipped), moment[~skipped]


def _folds(repeated_wall: np.ndarray, steps_of_day: np.ndarray, job: Job) -> tuple[np.ndarray, bool]:
    """Which of October's two hours each row is, by the direction in which that day's rows run."""
    forwards, backwards = (steps_of_day > 0).sum(), (steps_of_day < 0).sum()
    job.note("The hour that repeats in autumn is unmarked, so the order of the rows told its two runs apart.")
    turn = _occurrence(repeated_wall) if forwards >= backwards else _occurrence(repeated_wall[::-1])[::-1]
    return turn % 2, bool(min(forwards, backwards) <= 0.1 * (forwards + backwards))


def _stated_minutes(times: Times, start: np.ndarray) -> np.ndarray:
    """The real length of each row that gives its end, else 0."""
    known, wall = times.span_minutes != UNKNOWN, times.wall
    span = np.where(known, times.span_minutes, 0)
    earlier, later = (wall + span - wall_offsets(wall + span, times.timezone, fold) for fold in (0, 1))
    by_wall = np.where(earlier > start, earlier, later) - start
    repeat = wall_offsets(wall, times.timezone, 0) - wall_offsets(wall, times.timezone, 1)
    # Within the repeated hour, "02:45 to 02:00" lasts a quarter, and "02:00 to 03:00" one hour and not two.
    within_repeat = np.where(span + repeat > MINUTES_PER_DAY, span + repeat - MINUTES_PER_DAY, span)
    naive = np.where(repeat > 0, within_repeat, by_wall)
    return np.where(known, np.where(times.offset == UNKNOWN, naive, span), 0)


def _one_resolution(
    times: Times, start: np.ndarray, minutes: np.ndarray, spoilt: list[Gap], job: Job
) -> np.ndarray:
    """Which rows to keep where hours and quarter-hours are listed for the same times."""
    clash = np.flatnonzero((np.diff(start) == 0) & (np.diff(minutes) != 0))
    lengths = np.unique(minutes[np.append(clash, clash + 1)]).tolist()
    wanted = job.options.resolution_minutes
    if len(clash) < 3:
        if wanted and minutes.all() and wanted not in minutes:
            job.unused("resolution_minutes", "The rows give their own ends")
        return np.ones(len(start), dtype=bool)
    if wanted in lengths:
        return minutes == wanted
    doubt = f"same times have two series of {job.noun}s, of {' and '.join(map(str, lengths))} minutes"
    if wanted or not job.can_spare(set(times.day[clash]), set(times.day)):
        raise ChoiceError(f"The {doubt}. Choose the resolution.", "resolution_minutes", map(str, lengths))
    spoilt += _spoil(times.midnight[clash], times.timezone, f"the {doubt}; choose the resolution")
    job.warn(f"On some days the {doubt}; choose the resolution to use those days.")
    return ~np.isin(times.day, times.day[clash])


def _steps(moment: np.ndarray, timezone: str, job: Job) -> np.ndarray:
    """Each row's length, from the spacing on its day; a missing row never stretches the one before it."""
    wall = moment + utc_offsets(moment, timezone)
    spacing = int(np.gcd.reduce(wall - wall[0]))
    step = job.options.resolution_minutes
    if not step and (spacing == 0 or (spacing > 60 and job.wanted is not Wanted.REWARD)):
        raise ChoiceError(
            f"The times are too few or too far apart to tell how long a {job.noun} holds. "
            "Give the resolution.",
            "resolution_minutes",
            map(str, dict.fromkeys((15, 60, spacing if 0 < spacing <= MINUTES_PER_DAY else 60))),
        )
    if (block := step or spacing) > 60:
        return wall + block - wall_offsets(wall + block, timezone, 0) - moment
    if step:
        return np.full(len(moment), step)
    _, first_row, day, rows = np.unique(wall // MINUTES_PER_DAY, True, True, True)
    steps = np.full(len(rows), 60)
    np.gcd.at(steps, day, moment - moment[first_row][day])
    steps[rows < 3] = np.gcd.reduce(steps)
    shortest = np.diff(np.unique(moment), append=moment[-1] + 60)[np.unique(moment, return_inverse=True)[1]]
    return np.minimum(steps[day], shortest)
