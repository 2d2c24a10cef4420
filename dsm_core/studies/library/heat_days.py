"""A list of heats day by day. A day plan names each heat by its day and place, so like days can share it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from hashlib import sha256

from dsm_core.plant import Plant
from dsm_core.plant.heats import works_through
from dsm_core.plant.model import Heat
from dsm_core.schedule import State

Renaming = Callable[[str], str]
AHEAD_DAYS = 2  # a plant that works through the night may begin a heat so long before its window's day
NIGHT_WORK = dt.timedelta(hours=3)  # in such a plant, a window so near to midnight may keep it busy then


class HeatDays:
    """A plant's heats by the day on which their windows open. Days are numbered from `first`."""

    def __init__(self, plant: Plant, first: dt.date) -> None:
        self.plant, self.first = plant, first
        self._by_day: dict[int, list[Heat]] = defaultdict(list)
        self._places: dict[str, tuple[int, int]] = {}
        for heat in plant.heats:
            own = self._by_day[day := (heat.pour_from.date() - first).days]
            self._places[heat.name] = day, len(own)
            own.append(heat)
        self._open_days = max((heat.pour_by.date() - heat.pour_from.date()).days for heat in plant.heats)

    def _heats(self, day: int, before: int, after: int) -> list[Heat]:
        """Those whose windows open up to so many days after this one, or may close so many before."""
        days = range(day - before - self._open_days, day + after + 1)
        return [heat for at in days for heat in self._by_day.get(at, ())]

    def _midnight(self, day: int) -> dt.datetime:
        return dt.datetime.combine(self.first + dt.timedelta(days=day), dt.time())

    def _works_through(self, day: int) -> bool:
        return works_through(self.plant, self._midnight(day).date())

    def plant_on(self, day: int) -> Plant:
        """The plant with the heats that a day and its look-ahead can meet; with any one if there is none."""
        heats = self._heats(day, 1, self._open_days + AHEAD_DAYS + 1) or self.plant.heats[:1]
        names = {heat.name for heat in heats}
        near = (
            heat.model_copy(update={"after": None}) if heat.after not in names else heat for heat in heats
        )
        return self.plant.model_copy(update={"heats": tuple(near)})

    def kind(self, day: int) -> bytes:
        """Equal for days on which the same heats may be made at the same times."""
        before, after = int(self._works_through(day)), AHEAD_DAYS * self._works_through(day + 1)
        midnight, place = self._midnight(day), self.to_places(day)
        rows = [
            (
                (place(heat.name), heat.after and place(heat.after)),
                (heat.recipe, heat.tonnes, heat.furnaces, heat.power_kw),
                [time and time - midnight for time in (heat.pour_from, heat.pour_by, heat.poured_at)],
            )
            for heat in self._heats(day, before, after)
        ]
        return sha256(repr(rows).encode()).digest()

    def has_work(self, day: int) -> bool:
        """Whether some heat's window is open on this day."""
        return any(heat.pour_by > self._midnight(day) for heat in self._heats(day, 0, 0))

    def is_clear(self, day: int) -> bool:
        """Whether all plans have made the same heats when this day begins, and have none under way."""
        midnight, near = self._midnight(day), NIGHT_WORK if self._works_through(day) else dt.timedelta()
        return not any(
            heat.pour_from - near < midnight < heat.pour_by + near for heat in self._heats(day, 1, 0)
        )

    def to_places(self, day: int) -> Renaming:
        """From a heat's name to its day, counted from this one, and its place on that day."""
        return lambda name: f"{self._places[name][0] - day} {self._places[name][1]}"

    def to_names(self, day: int) -> Renaming:
        """The reverse of `to_places`."""
        return lambda place: self._by_day[day + int(place.split()[0])][int(place.split()[1])].name


def renamed(state: State, new: Renaming) -> State:
    """The state with other names for its heats."""
    furnaces = {
        name: replace(own, recipe=own.recipe and new(own.recipe)) for name, own in state.furnaces.items()
    }
    return replace(state, furnaces=furnaces, made=tuple(sorted(map(new, state.made))))
