"""A long range of days under a bill: its stretches of work, and the peaks that are paid for."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from dsm_core.bill import Bill, PeakCharge, bill_to_dict
from dsm_core.bill.model import EVERY_PERIOD
from dsm_core.bill.peaks import peak_meter
from dsm_core.bill.profile import Profile
from dsm_core.bill.settle import clock_means
from dsm_core.bill.site import Site, site_by_minute
from dsm_core.clock import MINUTES_PER_DAY, DayGrid
from dsm_core.planning import FLAT_EUR_MWH
from dsm_core.plant import Plant, plant_to_dict
from dsm_core.plant.on_grid import cast_t, crew_count, in_service, on_shift, plant_cap_kw
from dsm_core.prices import DayPrices
from dsm_core.prices.day import midnight_s
from dsm_core.studies.working_days import at_work, starts_cold
from dsm_core.workers.keys import digest

Held = tuple[float, ...]  # the site's load that is not to be passed, in kW, for each slot
LEAST_PENALTY_EUR_KW = 100  # so that no day's prices make it pay to pass a peak that is to be held


class Slot(NamedTuple):
    """One charge in one of its periods."""

    number: int  # of the charge
    charge: PeakCharge
    labels: tuple[str, ...]  # a year that begins in October is one period, over two calendar years
    counts: np.ndarray  # by minute
    eur_per_kw: float
    paid_kw: float | None

    def eur(self, peak_kw: float) -> float:
        """What reaching this peak costs."""
        return self.eur_per_kw * max(0.0, peak_kw - (self.paid_kw or 0))


class Stretch(NamedTuple):
    """Days that are planned one after the other: one, or with shifts about a week."""

    dates: tuple[dt.date, ...]
    minutes: slice
    kind: str  # stretches of one kind can run each other's plans
    working_days: int


@dataclass(frozen=True)
class Span:
    """With `is_year` the range is one whole billing year, in which no peak has been paid for yet."""

    plant: Plant
    bill: Bill
    prices: DayPrices
    is_year: bool

    def __reduce__(self) -> tuple[Any, ...]:
        """Without its arrays."""
        return Span, (self.plant, self.bill, self.prices, self.is_year)

    @cached_property
    def key(self) -> str:
        """A hash of the inputs."""
        return digest(plant_to_dict(self.plant), bill_to_dict(self.bill), self.prices.to_json(), self.is_year)

    @cached_property
    def grid(self) -> DayGrid:
        """The grid of the whole range."""
        return DayGrid(self.prices.date, self.plant.timezone, self.plant.step_minutes, self.prices.days)

    @cached_property
    def days(self) -> dict[dt.date, DayPrices]:
        """Each day's prices."""
        return {day.date: day for day in self.prices.split()}

    @cached_property
    def site(self) -> Site:
        """The site by minute. Raises `InputError` if a meter file does not cover the range."""
        return site_by_minute(self.bill, self.plant, self.grid, self.prices.on_grid(self.grid.step_minutes))

    @cached_property
    def slots(self) -> list[Slot]:
        """Each charge in each of its periods, in the order that `Held` has."""
        slots: dict[tuple[int, str], Slot] = {}
        meter = peak_meter(self.bill.model_copy(update={"bands": ()}), self.plant, self.grid)
        for number, charge, label, counts, share in (
            (number, own.charge, own.periods[at].label, own.counts_in(at, self.grid), float(own.share[at]))
            for number, own in enumerate(meter.charges)
            for at in np.flatnonzero(own.days)
        ):
            key = number, label[5:] if self.is_year else label
            paid_kw = None if self.is_year else charge.paid_kw
            eur_per_kw = (
                charge.per_kw / self.bill.per_eur * (1 if self.is_year or paid_kw is not None else share)
            )
            labels: tuple[str, ...] = (label,)
            if key in slots:
                labels, counts = (*slots[key].labels, label), counts | slots[key].counts
            slots[key] = Slot(number, charge, labels, counts, eur_per_kw, paid_kw)
        return list(slots.values())

    @cached_property
    def slot_of(self) -> dict[tuple[int, str], int]:
        """By a charge's number and a calendar period's label."""
        return {(slot.number, label): at for at, slot in enumerate(self.slots) for label in slot.labels}

    def holding(self, held: Held, date: dt.date) -> Bill:
        """The bill under which a day is planned so that it holds these peaks."""
        dearest_eur_kw = (
            max((charge.per_kw for charge in self.bill.peak_charges), default=0) / self.bill.per_eur
        )
        factor = max(1.0, LEAST_PENALTY_EUR_KW / (dearest_eur_kw or 1))
        charges = tuple(
            charge.model_copy(
                update={"paid_kw": held[at], "paid_in": EVERY_PERIOD, "per_kw": charge.per_kw * factor}
            )
            for number, charge in enumerate(self.bill.peak_charges)
            if (at := self.slot_of.get((number, charge.period_of(date)))) is not None
            and held[at] < self.top_kw[at]
        )
        return self.bill.model_copy(update={"peak_charges": charges})

    @cached_property
    def most_melting_kw(self) -> float:
        """The most that all furnaces can draw together."""
        plant, by_unit = self.plant, []
        for unit in plant.power_units:
            recipes = (
                [f.recipe] if isinstance(f.recipe, str) else f.recipe
                for f in plant.furnaces
                if f.power_unit == unit.name
            )
            own_kw = [
                max((stage.max_kw for name in names for stage in plant.recipe_named(name).stages), default=0)
                for names in recipes
            ]
            by_unit.append(min(unit.max_kw, max(own_kw, default=0) if unit.switched else sum(own_kw)))
        return min(sum(by_unit), plant.max_kw or np.inf)

    @cached_property
    def top_kw(self) -> Held:
        """For each slot, a peak so high that holding it asks nothing of the plant."""
        holding_kw = sum(
            line.holding_kw + line.holding_kw_per_t * line.buffer_max_t for line in self.plant.lines
        )
        return self.peaks_kw(slice(0, None), self.site.other_kw + self.most_melting_kw + holding_kw)

    def peaks_kw(self, minutes: slice, site_kw: np.ndarray) -> Held:
        """What the site's load in these minutes reaches in each slot."""
        means_kw = {length: clock_means(site_kw, length) for length in {s.charge.minutes for s in self.slots}}
        return tuple(
            float(means_kw[slot.charge.minutes][slot.counts[minutes][:: slot.charge.minutes]].max(initial=0))
            for slot in self.slots
        )

    def peak_eur(self, peaks_kw: Held) -> float:
        """What reaching these peaks costs."""
        return float(sum(slot.eur(kw) for slot, kw in zip(self.slots, peaks_kw, strict=True)))

    def energy(self, minutes: slice, site_kw: np.ndarray) -> tuple[float, float]:
        """What the site's load in these minutes costs, and its tonnes of CO2."""
        # Not `@`: on long arrays BLAS starts threads, which cost many times more than they save.
        site, mwh = self.site, site_kw / 60_000
        eur = (mwh * np.where(mwh > 0, site.buy_eur_mwh[minutes], site.sell_eur_mwh[minutes])).sum()
        co2_t = 0.0 if site.co2_t_mwh is None else (np.maximum(mwh, 0) * site.co2_t_mwh[minutes]).sum()
        return float(eur), float(co2_t)

    def mean_eur_kwh(self, stretch: Stretch) -> float:
        """The mean price at which the site buys during a stretch."""
        return float(self.site.buy_eur_mwh[stretch.minutes].mean()) / 1000

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The parts that can be planned apart: days, or with shifts from one cold start to the next."""
        plant, grid, dates = self.plant, self.grid, list(self.days)
        midnights = [grid.midnight_step(day) for day in range(grid.days + 1)]
        works = np.logical_or.reduceat(at_work(plant, grid), midnights[:-1])
        cuts = [0]
        for day, date in enumerate(dates[1:], 1):
            rested = works[day] and not works[day - 1] and starts_cold(plant, date)
            if not plant.shifts or rested or (works[day] and date.weekday() == 0 and day - cuts[-1] >= 7):
                cuts.append(day)
        calendar, stretches = self._calendar(), []
        for first, last in pairwise([*cuts, grid.days]):
            begin, end = midnights[first], midnights[last]
            minutes = slice(begin * grid.step_minutes, end * grid.step_minutes)
            kind = sha256(calendar[:, begin:end].tobytes()).hexdigest()
            stretches.append(Stretch(tuple(dates[first:last]), minutes, kind, int(works[first:last].sum())))
        return stretches

    def part(self, stretch: Stretch, other_kw: np.ndarray) -> "Span":
        """One stretch with this other load, and with nothing else that a blind plan does not depend on."""
        bill, first, zone = self.bill, stretch.dates[0], self.plant.timezone
        # A stretch that begins during a shift has a run-in, whose day may have 25 hours.
        other_kw = np.append(np.resize(other_kw[:MINUTES_PER_DAY], 2 * MINUTES_PER_DAY), other_kw)
        minutes = int(np.gcd.reduce([60, len(other_kw), *np.flatnonzero(np.diff(other_kw)) + 1]))
        start_s = midnight_s(first, zone) + 60 * (np.arange(0, len(other_kw), minutes) - 2 * MINUTES_PER_DAY)
        bare = Bill(
            currency=bill.currency,
            per_eur=bill.per_eur,
            holiday_country=bill.holiday_country,
            peak_charges=bill.peak_charges,
            site_load=Profile.of(start_s, start_s + 60 * minutes, other_kw[::minutes]),
        )
        flat = DayPrices(first, zone, (0,), (FLAT_EUR_MWH,), days=len(stretch.dates))
        # Its peaks are those that it reaches. With a margin under them, none could be reached twice.
        return Span(self.plant.model_copy(update={"safety_kw": 0}), bare, flat, self.is_year)

    def _calendar(self) -> np.ndarray:
        """All that the date changes in the plant's rules and the charges' windows, by step."""
        plant, grid = self.plant, self.grid
        windows = np.zeros((len(self.bill.peak_charges), grid.steps))
        for slot in self.slots:
            windows[slot.number] += slot.counts[:: grid.step_minutes]
        rows = [on_shift(plant, grid), plant_cap_kw(plant, grid), *windows]
        rows += [cast_t(plant, line, grid).round(9) for line in plant.lines]
        rows += [in_service(furnace, grid) for furnace in plant.furnaces if furnace.outages]
        return np.array([*rows, *(crew_count(crew, grid) for crew in plant.crews)], dtype=float)
