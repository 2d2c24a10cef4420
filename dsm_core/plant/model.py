"""The plant as its file states it: frozen and validated."""

import datetime as dt
import unicodedata
from functools import lru_cache
from itertools import groupby
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from dsm_core.clock import MINUTES_PER_DAY, time_zone
from dsm_core.plant.consistency import inconsistencies
from dsm_core.plant.dates import Closure, LocalTime, Outage, Tonnage
from dsm_core.validation import LARGEST_NUMBER, InvalidError, NonNegative, Part, Positive, no_text
from dsm_core.windows import EVERY_DAY, Clock, Days, Window, public_holidays, works_holidays

SAFETY_MINUTES = 20  # of casting in hand, by default with shifts; docs/floor.md has the trade


def _printable(name: str) -> str:
    if not name.strip() or any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("must be one line of text, and not empty")
    return name


def _zone(name: str) -> str:
    time_zone(name)
    return name


def known_country(code: str) -> str:
    """Passes a country's code on. Raises `InputError` if its holidays are not known."""
    public_holidays(code)
    return code


def _names(value: Any) -> Any:
    if not all(isinstance(name, str) for name in (value if isinstance(value, list | tuple) else [value])):
        raise ValueError("must be a recipe's name in quotes, or a list of them, one for each melt")
    return value


Count = Annotated[int, Field(ge=1, le=LARGEST_NUMBER), BeforeValidator(no_text)]
GridMinutes = Annotated[int, Field(ge=1, le=60), BeforeValidator(no_text)]
Melts = Annotated[int, Field(ge=0, le=MINUTES_PER_DAY), BeforeValidator(no_text)]
Name = Annotated[str, Field(max_length=500), AfterValidator(_printable)]


class Ramp(Part):
    """The most power at the start of a stage, and how fast that limit rises."""

    start_kw: NonNegative
    kw_per_minute: NonNegative


class Corridor(Part):
    """The most and the least energy that a stage may have taken by each time, as charging goes on."""

    splash_kwh: NonNegative
    splash_kw: NonNegative
    overflow_minutes: NonNegative
    overflow_kw: NonNegative


class Reheat(Part):
    """The energy that a melt needs when its tap lasts long."""

    after_minutes: Positive
    kwh: NonNegative
    max_kw: Positive


class Stage(Part):
    """One part of a melt: it takes time, takes energy, or taps metal."""

    name: Name
    kind: Literal["time", "energy", "tap"]
    min_minutes: NonNegative = 0
    max_minutes: Positive | None = None
    loss_kw: NonNegative = 0
    energy_kwh: NonNegative = 0
    min_kw: NonNegative = 0
    max_kw: NonNegative = 0
    may_pause: bool = True
    ramp: Ramp | None = None
    corridor: Corridor | None = None
    tonnes: NonNegative = 0
    reheat: Reheat | None = None
    crew: str | None = None
    unattended: bool = False


class Recipe(Part):
    """The stages of one melt, in order."""

    name: Name
    stages: tuple[Stage, ...]

    @property
    def tonnes(self) -> float:
        """What one melt taps."""
        return sum(stage.tonnes for stage in self.stages)

    @property
    def energy_kwh(self) -> float:
        """The energy of one melt, without the heat that it loses."""
        return sum(stage.energy_kwh for stage in self.stages)


class Heat(Part):
    """One melt of a list, which is poured straight into its moulds within a window of local times."""

    name: Name
    recipe: str
    tonnes: Positive
    furnaces: tuple[str, ...] = ()  # that may make it; by default any that holds it
    pour_from: LocalTime
    pour_by: LocalTime
    after: str | None = None  # a heat that must have ended before this one begins
    # A past heat runs as it did, in place of its recipe: this power in each step, then one step's pour.
    power_kw: tuple[NonNegative, ...] = ()
    poured_at: LocalTime | None = None  # when today's practice ends its pour; by default as early as it may


class PowerUnit(Part):
    """A supply that furnaces share. A switched one feeds one furnace at a time."""

    name: Name
    max_kw: Positive
    switched: bool = False


class Crew(Part):
    """People whom stages hold, and their breaks."""

    name: Name
    count: Count
    breaks: tuple[Window, ...] = ()


class ColdStart(Part):
    """What changes once a furnace has stood empty for longer than `after_minutes`."""

    after_minutes: NonNegative
    recipe: str | None = None  # that it runs in place of its own
    extra_kwh: NonNegative = 0  # on top of the first energy stage


class CastingRate(Part):
    """With shifts, a window. Without, it has no end and holds until the next rate."""

    days: Days = EVERY_DAY
    start: Clock = Field(alias="from")
    end: Clock | None = Field(default=None, alias="to")
    t_per_hour: NonNegative
    recipe: str | None = None  # the grade that is cast; by default what the line's furnaces melt

    @property
    def window(self) -> Window:
        """When the rate holds in a plant with shifts."""
        return Window.model_construct(days=self.days, start=self.start, end=self.end or "24:00")


class PowerWindow(Window):
    """A cap on all furnaces together within a weekly window."""

    max_kw: NonNegative


class Line(Part):
    """A casting line with its buffer of molten metal, its ladles and its casting rates."""

    name: Name
    buffer_min_t: NonNegative
    buffer_max_t: Positive
    buffer_start_t: NonNegative
    holding_kw: NonNegative = 0
    holding_kw_per_t: NonNegative = 0
    changeover_t: NonNegative | None = None  # the most in the buffer at a change of recipe
    ladles: Count
    ladle_travel_minutes: NonNegative
    ladle_round_trip_minutes: NonNegative
    casting: tuple[CastingRate, ...]
    production: tuple[Tonnage, ...] = ()  # tonnes by date, to which the rates are scaled


# The one line of a plant that pours straight into moulds. It takes any tap, and draws no power.
MOULDS = Line(
    name="Moulds",
    buffer_min_t=0,
    buffer_max_t=1_000_000,
    buffer_start_t=0,
    ladles=1,
    ladle_travel_minutes=0,
    ladle_round_trip_minutes=0,
    casting=(),
)


class Furnace(Part):
    """A furnace, the line that it feeds, its supply and what it melts, unless a list of heats says that."""

    name: Name
    line: str = MOULDS.name
    power_unit: str
    recipe: Annotated[str | tuple[str, ...], BeforeValidator(_names)] = ""
    capacity_t: Positive | None = None  # the largest heat that it holds
    melts: Melts | None = None
    start_stage: str | None = None
    cold_start: ColdStart | None = None
    outages: tuple[Outage, ...] = ()


class Plant(Part):
    """A melt shop: its recipes, supplies, lines and furnaces.

    Make one with `read_plant` or `plant_from_dict`, which word all problems for the user.
    """

    name: Name
    synthetic: bool = False
    timezone: Annotated[str, AfterValidator(_zone)]
    step_minutes: GridMinutes = 5
    baseline_minutes: GridMinutes = 15
    max_kw: Positive | None = None
    ladles: Count | None = None
    hold_minutes: NonNegative | None = None
    safety_minutes: NonNegative = 0  # with shifts, `SAFETY_MINUTES` unless it is given
    safety_kw: NonNegative = 0
    move_minutes: Annotated[NonNegative, Field(le=MINUTES_PER_DAY)] = 60  # by which a past heat may move
    shifts: tuple[Window, ...] = ()
    closed: tuple[Closure, ...] = ()
    closed_weeks: tuple[Annotated[int, Field(ge=1, le=53), BeforeValidator(no_text)], ...] = ()  # ISO weeks
    holiday_country: Annotated[str, AfterValidator(known_country)] | None = None
    power_windows: tuple[PowerWindow, ...] = ()
    crews: tuple[Crew, ...] = ()
    recipes: tuple[Recipe, ...]
    power_units: tuple[PowerUnit, ...]
    lines: tuple[Line, ...] = (MOULDS,)
    furnaces: tuple[Furnace, ...]
    heats: tuple[Heat, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _with_usual_margin(cls, data: Any) -> Any:
        has_shifts = isinstance(data, dict) and data.get("shifts")
        return {"safety_minutes": SAFETY_MINUTES} | data if has_shifts else data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        data = self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)
        if found := list(inconsistencies(data, data)):
            raise InvalidError.locate("plant", data, found)
        return self

    @property
    def is_jobbing(self) -> bool:
        """Whether the plant has no casting line, and makes a list of heats."""
        return self.lines[0].buffer_max_t == MOULDS.buffer_max_t and self.lines == (MOULDS,)

    def heat_named(self, name: str) -> Heat:
        """The heat of this name. Raises `KeyError` if there is none."""
        return _by_name(_ByIdentity(self.heats))[name]

    def recipe_named(self, name: str) -> Recipe:
        """The recipe of this name, or that of the heat of this name, scaled to its tonnes.

        Raises `KeyError` if there is neither.
        """
        recipes = {recipe.name: recipe for recipe in self.recipes}
        if heat := self.heats and _by_name(_ByIdentity(self.heats)).get(name):
            if heat.power_kw:
                return _as_it_ran(heat.recipe, heat.power_kw, heat.tonnes, self.step_minutes)
            return _scaled(recipes[heat.recipe], heat.tonnes)
        return recipes[name]

    def is_closed(self, date: dt.date) -> bool:
        """No shift begins on such a day, and the casting of those shifts is off too."""
        if any(period.start <= date <= period.end for period in self.closed):
            return True
        if date.isocalendar().week in self.closed_weeks:
            return True
        return self.holiday_country is not None and date in works_holidays(self.holiday_country, date.year)


class _ByIdentity:
    """A list of heats as a cache's key. A year has thousands, so hashing them would take too long."""

    def __init__(self, heats: tuple[Heat, ...]) -> None:
        self.heats = heats

    def __hash__(self) -> int:
        return id(self.heats)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _ByIdentity) and other.heats is self.heats


@lru_cache(maxsize=16)
def _by_name(key: _ByIdentity) -> dict[str, Heat]:
    return {heat.name: heat for heat in key.heats}


@lru_cache(maxsize=4096)
def _scaled(recipe: Recipe, tonnes: float) -> Recipe:
    """The recipe with each energy and each tap in proportion to these tonnes. Times and losses stay."""
    share = tonnes / recipe.tonnes
    stages = (
        stage.model_copy(update={"energy_kwh": stage.energy_kwh * share, "tonnes": stage.tonnes * share})
        for stage in recipe.stages
    )
    return recipe.model_copy(update={"stages": tuple(stages)})


@lru_cache(maxsize=1024)
def _as_it_ran(name: str, power_kw: tuple[float, ...], tonnes: float, step_minutes: int) -> Recipe:
    """A recipe that leaves no choice of times or powers."""
    stages = []
    for number, (kw, steps) in enumerate(groupby(power_kw), 1):
        minutes = step_minutes * len(list(steps))
        stages.append(
            Stage(
                name=f"{'melt' if kw else 'wait'} {number}",
                kind="energy" if kw else "time",
                min_minutes=minutes,
                max_minutes=minutes,
                energy_kwh=kw * minutes / 60,
                min_kw=kw,
                max_kw=kw,
                may_pause=not kw,
            )
        )
    pour = Stage(name="pour", kind="tap", min_minutes=step_minutes, max_minutes=step_minutes, tonnes=tonnes)
    return Recipe(name=name, stages=(*stages, pour))
