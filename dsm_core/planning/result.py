"""A plan and its figures. It cannot be made from a schedule that the checker refuses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from dsm_core.bill import Bill, Settlement, bill_to_dict, money_of, settle, site_terms
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.notes import Note, doubt, gathered, notes_to_json, off_topic, remark
from dsm_core.planning.caveats import figure_notes, input_notes
from dsm_core.planning.margin import Margin
from dsm_core.planning.stored import FORMAT, fields_from_json, replan_to_json, schedule_to_json
from dsm_core.plant import Plant, plant_to_dict
from dsm_core.prices import DayPrices
from dsm_core.schedule import (
    Costs,
    Fault,
    Schedule,
    State,
    cold_state,
    costs,
    holding_kw,
    melting_kw,
    state_at,
)
from dsm_core.schedule.casting import CastingChange, CastingStop, stops_in, wanted_t
from dsm_core.schedule.check import Judged, judge
from dsm_core.schedule.stock import stock_gain_eur, stock_gain_kwh

FIGURES = "figures"  # the topic of the notes that a plan words from its own figures


@dataclass(frozen=True)
class Plan:
    """A checked schedule with its inputs and, if that was asked for, today's practice beside it.

    A plan that was made again keeps its past, and today's practice stays that of days without events.
    """

    plant: Plant  # with melts and start stages filled in
    prices: DayPrices
    schedule: Schedule
    today: Schedule | None = None  # today's practice, which does not follow prices
    bound_eur: float | None = None  # the cost, less the most that any schedule could save on top
    effort: str = "quick"
    solver: str = "highs"
    solve_seconds: float = field(default=0.0, compare=False)
    notes: tuple[str, ...] = ()
    stock_price_eur_mwh: float = 0.0  # what metal and heat in stock are worth
    bill: Bill | None = None
    casting_changes: tuple[CastingChange, ...] = ()  # that were reported when it was planned again
    # These are known only to a plan that was just made, and are not stored.
    margin: Margin | None = field(default=None, compare=False)  # the safety margin that it keeps
    with_look_ahead: Schedule | None = field(default=None, compare=False, repr=False)
    later_stop_t: float = field(default=0.0, compare=False)  # of casting that must stop after its end

    def __post_init__(self) -> None:
        if faults := self._verdict.refused:
            raise InputError(f"The schedule breaks the plant's rules: {faults[0]}")
        if self.today and (faults := judge(self.plant, self.today).refused):
            raise InputError(f"The MCT schedule breaks the plant's rules: {faults[0]}")
        if self.plant.shifts:
            for name in ("schedule", "today"):
                if (schedule := getattr(self, name)) and schedule.start is None:
                    object.__setattr__(self, name, replace(schedule, start=cold_state(self.plant)))
        excess, on_bill = list[str](), tuple[str, ...]()
        if self.bill and self.settled:
            excess, on_bill = self.settled.excess_notes(self.bill), self.settled.notes
        figures = [
            *(doubt(sentence, FIGURES) for sentence in (*self.warnings, *excess)),
            *self._figure_notes(),
        ]
        object.__setattr__(self, "notes", gathered(off_topic(self.notes, FIGURES), on_bill, figures))

    @cached_property
    def _verdict(self) -> Judged:
        return judge(self.plant, self.schedule)

    @property
    def overruns(self) -> list[Fault]:
        """The rules that melts which a re-plan found under way could no longer keep."""
        return self._verdict.overruns

    @cached_property
    def wanted_t(self) -> dict[str, np.ndarray]:
        """By line and step, what would be cast if there were the metal."""
        is_known = np.arange(self.grid.steps) >= self.schedule.known_step
        wanted = wanted_t(self.plant, self.grid, self.casting_changes)
        return {line: tonnes * is_known for line, tonnes in wanted.items()}

    @cached_property
    def casting_stops(self) -> list[CastingStop]:
        """Each spell in which a line casts less than is wanted. Only a re-plan has any."""
        casting_t = self.schedule.casting_t.items()
        return [
            stop for line, cast in casting_t for stop in stops_in(line, self.wanted_t[line], np.array(cast))
        ]

    @property
    def warnings(self) -> list[str]:
        """A sentence for each stop of casting, and for each overrun."""
        label = self.grid.label
        sentences = [
            f"Casting on {line} stops from {label(start)} to {label(end)}, for {tonnes:,.2f} t."
            for line, start, end, tonnes in self.casting_stops
        ]
        if self.later_stop_t > 0.005:
            sentences.append(f"Casting must also stop after the plan's end, for {self.later_stop_t:,.2f} t.")
        return [*sentences, *(f"No way was found to keep this rule: {fault}" for fault in self.overruns)]

    def _figure_notes(self) -> list[Note]:
        if self.today is None or abs(self.stock_eur) < 0.005:
            return []
        kwh = f"{abs(self.stock_kwh):,.0f} kWh {'more' if self.stock_kwh > 0 else 'less'}"
        money, plus = money_of(self.bill), "+" if self.stock_eur > 0 else ""
        sentence = (
            f"The saving includes {plus}{money.text(self.stock_eur, 2)} for stock: the schedule adds {kwh} "
            "to the metal and heat in stock than today's practice, valued at "
            f"{money.per_mwh(self.stock_price_eur_mwh)}."
        )
        return [remark(sentence, FIGURES)]

    @property
    def caveats(self) -> tuple[Note, ...]:
        """All that a reader must know: `notes`, and the what-ifs, sources and doubts of the inputs."""
        beside = figure_notes(self.bill, self.grid, self.costs, self.mct_costs) if self.today else []
        return gathered(input_notes(self.plant, self.prices), self.notes, beside)

    @property
    def mct(self) -> Schedule:
        """Today's practice. Raises `InputError` if the plan was made without it."""
        if self.today is None:
            raise InputError("This plan was made without today's practice, so it has no saving to show.")
        return self.today

    @property
    def grid(self) -> DayGrid:
        """The steps of the days that are shown."""
        return self.schedule.grid

    @cached_property
    def price_eur_mwh(self) -> np.ndarray:
        """One price per step."""
        return self.prices.on_grid(self.grid.step_minutes)

    @cached_property
    def buy_eur_mwh(self) -> np.ndarray:
        """By step, what a further MWh costs: under the bill's contract, or without one the price."""
        if self.bill is None:
            return self.price_eur_mwh
        return site_terms(self.bill, self.plant, self.grid, self.price_eur_mwh).buy_eur_mwh

    @cached_property
    def shop_kw(self) -> np.ndarray:
        """By step, melting and holding."""
        return melting_kw(self.plant, self.schedule) + holding_kw(self.plant, self.schedule)

    @cached_property
    def costs(self) -> Costs:
        """The schedule's cost, energy, peaks and output."""
        return costs(self.plant, self.schedule, self.price_eur_mwh)

    @cached_property
    def mct_costs(self) -> Costs:
        """The same for today's practice."""
        return costs(self.plant, self.mct, self.price_eur_mwh)

    @property
    def cost_eur(self) -> float:
        """What the melt shop's energy costs, with holding."""
        return self.costs.cost_eur

    @cached_property
    def settled(self) -> Settlement | None:
        """The whole site's bill, if there is one."""
        return settle(self.bill, self.plant, self.schedule, self.price_eur_mwh) if self.bill else None

    @cached_property
    def mct_settled(self) -> Settlement | None:
        """The whole site's bill with today's practice, or None without a bill."""
        return settle(self.bill, self.plant, self.mct, self.price_eur_mwh) if self.bill else None

    @property
    def total_eur(self) -> float:
        """The whole bill, or without one the melt shop's energy."""
        return self.settled.total_eur if self.settled else self.cost_eur

    @property
    def net_eur(self) -> float:
        """`total_eur` less the worth of what the plan adds to the stock. Plans are compared by this."""
        return self.total_eur - stock_gain_eur(self.plant, self.schedule, self.stock_price_eur_mwh)

    @property
    def mct_total_eur(self) -> float:
        """What today's practice pays: the whole bill, or without one its energy."""
        return self.mct_settled.total_eur if self.mct_settled else self.mct_costs.cost_eur

    @property
    def peak_kw(self) -> float:
        """The site's peak as the bill counts it, or without one the melt shop's."""
        return (self.settled or self.costs).peak_kw

    @property
    def mct_peak_kw(self) -> float:
        """The peak of today's practice: the site's under a bill, else the melt shop's."""
        return (self.mct_settled or self.mct_costs).peak_kw

    def state_at(self, step: int) -> State:
        """The state in which a step begins."""
        return state_at(self.plant, self.schedule, step)

    @cached_property
    def first_state(self) -> State:
        """The state in which the schedule begins."""
        return state_at(self.plant, self.schedule, 0)

    @cached_property
    def last_state(self) -> State:
        """The state in which the schedule ends, and the next day's begins."""
        return state_at(self.plant, self.schedule, self.grid.steps)

    @cached_property
    def mct_last_state(self) -> State:
        """The state in which today's practice ends."""
        return state_at(self.plant, self.mct, self.grid.steps)

    @cached_property
    def stock_kwh(self) -> float:
        """What the schedule adds to the stock of metal and heat, beyond what today's practice adds."""
        return stock_gain_kwh(self.plant, self.schedule) - stock_gain_kwh(self.plant, self.mct)

    @property
    def stock_eur(self) -> float:
        """The worth of `stock_kwh`."""
        return self.stock_kwh * self.stock_price_eur_mwh / 1000

    @property
    def saving_eur(self) -> float:
        """Against today's practice: on the whole bill, and with the difference in stock."""
        return self.mct_total_eur - self.total_eur + self.stock_eur

    @property
    def gap_eur(self) -> float | None:
        """The most that any schedule could save on top; with shifts, any that hands over the same."""
        return None if self.bound_eur is None else max(0.0, self.cost_eur - self.bound_eur)

    def to_json(self) -> dict[str, Any]:
        """The schedule, today's practice, their figures and their inputs as plain data."""
        plant, data = self.plant, dict[str, Any]()
        if plant.shifts or self.grid.days > 1:
            data["days"] = self.grid.days
        if plant.shifts:
            data["stock_eur"] = self.stock_eur if self.today else None
            data["stock_price_eur_mwh"] = self.stock_price_eur_mwh
        if self.schedule.restarts:
            data |= replan_to_json(self.schedule, self.casting_changes, self.casting_stops, self.overruns)
        inputs = {"plant": plant_to_dict(plant), "prices": self.prices.to_json()}
        return {
            "format": FORMAT.newest,
            "start": self.grid.time(0).isoformat(),
            "step_minutes": self.grid.step_minutes,
            **data,
            "price_eur_mwh": self.price_eur_mwh.tolist(),
            "mean_price_eur_mwh": self.prices.mean_eur_mwh,
            "saving_eur": self.saving_eur if self.today else None,
            "bound_eur": self.bound_eur,
            "gap_eur": self.gap_eur,
            "effort": self.effort,
            "solver": self.solver,
            "solve_seconds": self.solve_seconds,
            **notes_to_json(self.caveats),
            **schedule_to_json(plant, self.schedule, self.costs, self.settled),
            "mct": self.today and schedule_to_json(plant, self.today, self.mct_costs, self.mct_settled),
            "inputs": inputs | {"bill": bill_to_dict(self.bill)} if self.bill else inputs,
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> "Plan":
        """Read what `to_json` gave, or the plan of a reserve result. It is checked and costed afresh.

        Raises `InputError` if the data is damaged or of a later format.
        """
        return Plan(**fields_from_json(data))
