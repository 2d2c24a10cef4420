"""One case: its inputs, the what-ifs laid over them and, once solved, its results."""

import datetime as dt
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

from dsm_core.bill import Bill, bill_to_dict, money_of, with_month_prices
from dsm_core.bill.rest_of_site import without_melt_shop
from dsm_core.clock import DayGrid
from dsm_core.engine.milp import Solver
from dsm_core.errors import InputError
from dsm_core.notes import Kind, Note, gathered, off_topic
from dsm_core.planning import Effort, Plan, check_days, look_ahead_days, params_for
from dsm_core.planning.caveats import plant_notes
from dsm_core.plant import Plant, fit_melts, plant_to_dict, sample_plant
from dsm_core.prices import (
    DayPrices,
    Fee,
    ImbalancePrices,
    PriceChange,
    PriceSeries,
    SetPrice,
    Tariff,
    apply_changes,
    sample_prices,
)
from dsm_core.reserve import ReserveResult, ReserveSettings, block_rewards
from dsm_core.reserve.caveats import TOPIC as RESERVE_TOPIC
from dsm_core.reserve.caveats import market_doubts, reward_notes, sale_assumptions
from dsm_core.studies.scenario import about, stored
from dsm_core.studies.scenario.contracts import Contracts
from dsm_core.studies.what_ifs import WHAT_IFS, what_if
from dsm_core.studies.what_ifs.prices import TRIED_CHANGES, change_in_words
from dsm_core.workers.keys import digest

LONGEST_NAME = 120
_CHANGE_ORDER = ("level", "spread", "spike", "hourly-mean", "fee", "set")
SAMPLE_PRICE_NAMES = {"double-peak": "Sample with two daily peaks", "solar-dip": "Sample with a solar dip"}


class Overlay(NamedTuple):
    """The what-ifs of a scenario, and what they cover."""

    values: tuple[tuple[str, float], ...] = ()  # by name, in the order of `WHAT_IFS`
    covered: tuple[tuple[str, Any], ...] = ()  # each field that they changed, with its value as entered


@dataclass(frozen=True)
class Scenario:
    """A plant, its prices, a day and all settings, with their results once solved.

    The fields hold what is planned with, so they include the what-ifs; `as_entered` gives them without.
    Derive one scenario from another with `changed` or `with_what_ifs`. Both drop the results that no longer
    fit; after a change of the reward, or of other pay, the reserve result is kept and priced anew.

    Raises `InputError` for a bad name, effort, solver or number of days.
    """

    name: str
    plant: Plant
    prices: PriceSeries  # the whole range, so that another day can be chosen
    date: dt.date
    prices_name: str = ""  # where they came from
    tariff: Tariff | None = None  # is paid in place of `prices`
    changes: tuple[PriceChange, ...] = ()  # fees and what-ifs, applied in this order
    reserve: ReserveSettings = ReserveSettings()  # noqa: RUF009 (frozen)
    rewards: PriceSeries | None = None  # in place of the settings' reward
    imbalance: ImbalancePrices | None = None  # in place of the settings' band
    contracts: Contracts = Contracts()  # noqa: RUF009 (frozen); only to compare with
    effort: Effort = "quick"
    solver: Solver = "highs"
    day_result: Plan | None = None
    reserve_result: ReserveResult | None = None
    days: int = 1  # from `date`, planned as one; more than one needs a plant with shifts
    bill: Bill | None = None
    overlay: Overlay = Overlay()  # noqa: RUF009 (frozen); made by `with_what_ifs`

    def __post_init__(self) -> None:
        unprintable = any(unicodedata.category(letter) in ("Cc", "Cs") for letter in self.name)
        if not self.name.strip() or len(self.name) > LONGEST_NAME or unprintable:
            raise InputError(f"A scenario's name must be one line of 1 to {LONGEST_NAME} characters.")
        params_for(self.effort, self.solver)
        check_days(self.plant, self.days)

    @property
    def grid(self) -> DayGrid:
        """The grid of the scenario's days."""
        return DayGrid(self.date, self.plant.timezone, self.plant.step_minutes, self.days)

    def base_prices(self, date: dt.date | None = None) -> DayPrices:
        """The spot prices or the tariff before any change: of the scenario's days, or of `date` alone."""
        first, days, timezone = date or self.date, 1 if date else self.days, self.plant.timezone
        if self.tariff is None:
            return self.prices.days(first, days, timezone)
        return DayPrices.joined(self.tariff.day(first + dt.timedelta(days=n), timezone) for n in range(days))

    def day_prices(self, date: dt.date | None = None) -> DayPrices:
        """What the plant pays. Single values that were set hold for the scenario's first day only.

        Without a `date` the prices carry the scenario's notes, which so reach every plan made from them.
        """
        own_day = date in (None, self.date)
        changes = [change for change in self.changes if own_day or not isinstance(change, SetPrice)]
        prices = apply_changes(self.base_prices(date), changes)
        return prices if date else replace(prices, source_notes=self._days_notes)

    def notes(
        self, first: dt.date = dt.date.min, last: dt.date = dt.date.max, reserve: bool = False
    ) -> tuple[Note, ...]:
        """The what-ifs, sources, doubts and assumptions that any result for these days must repeat."""
        money = money_of(self.bill)
        notes = [
            *about.what_if_notes(self.what_ifs_in_words()),
            *about.price_notes(self.tariff or self.prices, self.prices_name, self.changes, first, last),
            *plant_notes(self.plant, self.prices.reading.synthetic and not self.tariff),
        ]
        if not reserve:
            return gathered(off_topic(notes, RESERVE_TOPIC))
        return gathered(
            notes,
            market_doubts(self.reserve, self.plant.timezone, self.zone),
            about.reserve_sources(self.rewards, self.imbalance, first, last),
            reward_notes(self.reserve, money) if self.rewards is None else (),
            sale_assumptions(self.reserve, self.plant, money),
        )

    @cached_property
    def _days_notes(self) -> tuple[Note, ...]:
        """A reserve result words its own assumptions, since it can be priced anew."""
        notes = self.notes(self.date, self.date + dt.timedelta(days=self.days - 1), reserve=True)
        return tuple(n for n in notes if (n.kind, n.topic) != (Kind.ASSUMPTION, RESERVE_TOPIC))

    @property
    def zone(self) -> str | None:
        """The plant's bidding zone, if its prices name one."""
        return None if self.tariff else self.prices.reading.zone

    def day_bill(self, first: dt.date | None = None, last: dt.date | None = None) -> Bill | None:
        """The bill for plans of the scenario's days, or of these.

        It knows which fees `day_prices` hold and, for a monthly index, the mean price of each whole month.
        """
        if self.bill is None:
            return None
        on_market = [change for change in self.changes if not isinstance(change, Fee | SetPrice)]
        covered, bill = dict(self.overlay.covered), self.bill
        if "plant" in covered and bill.includes_melt_shop:  # No what-if may change the other load.
            bill = without_melt_shop(covered["plant"], bill)
        bill = with_month_prices(
            bill,
            first or self.date,
            (last or self.grid.last_date) + dt.timedelta(days=7),  # a plan may look ahead into the next month
            lambda date: apply_changes(self.base_prices(date), on_market),
        )
        fees = tuple(change for change in self.changes if isinstance(change, Fee))
        return bill.model_copy(update={"fees_in_prices": (*bill.fees_in_prices, *fees)}) if fees else bill

    def prices_ahead(self) -> DayPrices | None:
        """Of the days after the scenario's, as far as a plan looks ahead and they are known."""
        known = []
        with suppress(InputError):
            for later in range(look_ahead_days(self.plant, self.date, self.days)):
                known.append(self.day_prices(self.date + dt.timedelta(days=self.days + later)))
        return DayPrices.joined(known) if known else None

    def reserve_settings(self, date: dt.date | None = None) -> ReserveSettings:
        """`reserve` with that day's rewards and imbalance prices, where they come from files.

        Raises `InputError` for several days, or if a file lacks the day.
        """
        if date is None and self.days > 1:
            raise InputError(f"Reserve is bid a day at a time; plan one day instead of {self.days}.")
        grid, settings = replace(self.grid, date=date or self.date, days=1), self.reserve
        try:
            if self.rewards is not None:
                rewards = block_rewards(self.rewards, settings.market, grid)
                settings = settings.changed(reward_eur_mw_h=rewards)
            if self.imbalance is not None:
                up, down = (s.day(grid.date, grid.timezone) for s in (self.imbalance.up, self.imbalance.down))
                imbalance = settings.imbalance.changed(up=up, down=down, one_price=up == down)
                settings = settings.changed(imbalance=imbalance)
        except InputError as error:
            raise InputError(f"The file of rewards or imbalance prices does not serve. {error}") from None
        return settings

    @cached_property
    def day_key(self) -> str:
        """A hash of all that the schedule depends on. Raises `InputError` if the day has no prices."""
        known = (self.day_prices(), self.prices_ahead())
        prices = [replace(each, source_notes=()).to_json() for each in known if each]
        bill = [bill_to_dict(each) for each in [self.day_bill()] if each]
        return digest(plant_to_dict(self.plant), *prices, self.effort, self.solver, *bill)

    @cached_property
    def reserve_key(self) -> str:
        """A hash of all that the reserve depends on. Raises as `reserve_settings` does."""
        return digest(self.day_key, self.reserve_settings().to_json())

    def changed(self, /, **inputs: Any) -> Self:
        """A copy with other `inputs` as entered, and the results that still fit.

        The what-ifs are laid over the new inputs. One ends if its own number is edited, or if the new inputs
        leave no room for it. Raises `InputError` for a bad input.
        """
        before = self._uncovered()
        if any(key in inputs and inputs[key] != getattr(self, key) for key in ("date", "prices", "tariff")):
            inputs.setdefault("changes", tuple(c for c in before.changes if not isinstance(c, SetPrice)))
        if not inputs.get("plant", self.plant).shifts:
            inputs.setdefault("days", 1)
        new = after = replace(before, **inputs)
        for name, value in self.overlay.values:
            if WHAT_IFS[name].entered(before) == WHAT_IFS[name].entered(after):
                with suppress(InputError):
                    new = new._covered(name, value)
        return self._passing_results_to(new)

    @property
    def what_ifs(self) -> dict[str, float]:
        """The value of each named what-if that is laid over the inputs."""
        return dict(self.overlay.values)

    def with_what_ifs(self, /, **values: float) -> Self:
        """A copy with these what-ifs beside its others. The value as entered takes a what-if back.

        Raises `InputError` for an unknown name, or a value that the inputs leave no room for.
        """
        for name, value in values.items():
            what_if(name).check(value)
        new = entered = self._uncovered()
        wanted = self.what_ifs | values
        for name, each in WHAT_IFS.items():
            if name in wanted and wanted[name] != each.entered(entered):
                new = new._covered(name, float(wanted[name]))
        return self._passing_results_to(new)

    def what_ifs_in_words(self) -> dict[str, str]:
        """Each what-if in a few words, by a name that `without` takes. A price spike and the like count."""
        entered, money = self._uncovered(), money_of(self.bill)
        words = {name: WHAT_IFS[name].in_words(value, entered, money) for name, value in self.overlay.values}
        for kind in TRIED_CHANGES:
            if changes := [change_in_words(change) for change in entered.changes if change.kind == kind]:
                words[kind] = f"Prices: {', '.join(changes)}"
        return words

    def without(self, *names: str) -> Self:
        """A copy with these what-ifs taken back. The names are those of `what_ifs_in_words`."""
        entered = self._uncovered()
        rest = Overlay(tuple(pair for pair in self.overlay.values if pair[0] not in names))
        changes = tuple(change for change in entered.changes if change.kind not in names)
        new = replace(entered, overlay=rest).changed(changes=changes)
        if "spike" in names and any(change.kind == "set" for change in new.changes):
            new = new.with_changes("spike")  # a single price may have been set in the spike's own period
        return self._passing_results_to(new)

    def as_entered(self) -> Self:
        """The inputs without any what-if."""
        names = self.what_ifs_in_words()
        return self.without(*names) if names else self

    def _uncovered(self) -> Self:
        """The inputs under the named what-ifs, with no results."""
        covered = dict(self.overlay.covered)
        return replace(self, **covered, overlay=Overlay(), day_result=None, reserve_result=None)

    def _covered(self, name: str, value: float) -> Self:
        """With one more what-if on top."""
        if why := WHAT_IFS[name].why_idle(self):
            raise InputError(f"{WHAT_IFS[name].label}: {why}")
        fields = WHAT_IFS[name].apply(self, value)
        covered = {key: getattr(self, key) for key in fields} | dict(self.overlay.covered)
        overlay = Overlay((*self.overlay.values, (name, value)), tuple(covered.items()))
        return replace(self, **fields, overlay=overlay)

    def _passing_results_to(self, new: Self) -> Self:
        day = self.day_result if self.day_result and _same("day_key", self, new) else None
        reserve = self.reserve_result if self.reserve_result and _same("reserve_key", self, new) else None
        if reserve is None and day and self.reserve_result:
            with suppress(InputError):  # unless only the pay has changed
                reserve = self.reserve_result.repriced(new.reserve_settings())
        return new.with_results(day, reserve)

    def with_results(self, day: Plan | None, reserve: ReserveResult | None = None) -> Self:
        """A copy with these results, which are taken to fit its inputs and are given its notes."""
        day = day and about.with_notes(day, self._days_notes)
        reserve = reserve and about.reserve_with_notes(reserve, self._days_notes)
        return replace(self, day_result=day, reserve_result=reserve)

    def with_prices(self, prices: PriceSeries, name: str) -> Self:
        """On the same day if the new prices have it, else as late as they allow."""
        dates = prices.dates(self.plant.timezone)
        if not dates:
            prices.day(self.date, self.plant.timezone)  # raises, with the reason
        date = self.date if self.date in dates else dates[-self.days :][0]
        return self.changed(prices=prices, prices_name=name, date=date, tariff=None)

    def with_changes(self, kind: str, *changes: PriceChange) -> Self:
        """With `changes` in place of all of their kind. A single value goes when its period does."""
        merged = [*(change for change in self._uncovered().changes if change.kind != kind), *changes]
        merged.sort(key=lambda change: _CHANGE_ORDER.index(change.kind))
        whole_day = [change for change in merged if change.kind != "set"]
        starts = apply_changes(self.base_prices(self.date), whole_day).start_minute
        kept = (c for c in merged if not isinstance(c, SetPrice) or c.start_minute in starts)
        return self.changed(changes=tuple(kept))

    def to_json(self) -> dict[str, Any]:
        """Inputs and results as plain data."""
        fields: dict[str, Any] = vars(self) | dict(self.overlay.covered) | {"what_ifs": self.what_ifs}
        fields["day_result"] = self.day_result and self.day_result.to_json()
        fields["reserve_result"] = self.reserve_result and self.reserve_result.to_json(compact=True)
        return {"kind": stored.KIND} | stored.FORMAT.write(stored.ScenarioFile.model_construct(**fields))

    @staticmethod
    def from_json(data: Any, results: bool = True) -> "Scenario":
        """Stored results are checked and costed afresh; `results=False` takes the inputs alone.

        Raises `InputError` if `data` is damaged, or its results do not belong to its inputs.
        """
        stored.check_kind(data)
        fields = dict(stored.FORMAT.read(stored.ScenarioFile, data))
        what_ifs, day, reserve = (fields.pop(key) for key in ("what_ifs", "day_result", "reserve_result"))
        scenario = Scenario(**fields).with_what_ifs(**what_ifs)
        return _with_results(scenario, day, reserve) if results and day is not None else scenario


def _with_results(scenario: Scenario, stored_day: Any, stored_reserve: Any) -> Scenario:
    try:
        day = Plan.from_json(stored_day)
        reserve = None if stored_reserve is None else ReserveResult.from_json(stored_reserve)
    except (LookupError, TypeError, AttributeError, OverflowError) as error:
        raise InputError(f"The results in the scenario file are damaged at {error!s:.200}.") from None
    fits = (day.plant, day.prices) == (fit_melts(scenario.plant, date=scenario.date), scenario.day_prices())
    fits &= day.bill == scenario.day_bill()
    if fits and reserve is not None:
        fits = reserve.settings == scenario.reserve_settings()
        fits &= (reserve.day.plant, reserve.day.prices, reserve.day.bill) == (day.plant, day.prices, day.bill)
    if not fits:
        raise InputError("The results in the scenario file do not belong to its inputs.")
    return scenario.with_results(day, reserve)


def _same(key: str, one: Scenario, other: Scenario) -> bool:
    try:
        return getattr(one, key) == getattr(other, key)
    except InputError:
        return False


def sample_scenario(plant: str = "reference", prices: str = "double-peak") -> Scenario:
    """A synthetic plant on the first day of synthetic prices."""
    foundry, series = sample_plant(plant), sample_prices(prices)
    return Scenario("Sample", foundry, series, series.dates(foundry.timezone)[0], SAMPLE_PRICE_NAMES[prices])
