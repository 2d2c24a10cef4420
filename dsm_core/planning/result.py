"""A plan and its figures. It cannot be made from a schedule that the checker refuses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from dsm_core.bill import Bill, Settlement, bill_from_dict, bill_to_dict, money_of, settle, site_terms
from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.notes import Note, doubt, gathered, notes_from_json, notes_to_json, off_topic, remark
from dsm_core.planning.caveats import DERIVED, figure_notes, input_notes
from dsm_core.planning.margin import Margin
from dsm_core.plant import Plant, plant_to_dict, stored_plant
from dsm_core.prices import DayPrices
from dsm_core.schedule import (
    Costs,
    Schedule,
    State,
    baseline_kw,
    buffer_t,
    check_schedule,
    cold_state,
    costs,
    furnaces_to_json,
    schedule_from_json,
    state_at,
)
from dsm_core.schedule.stock import stock_gain_kwh

FORMAT = 1
SHIFTS_FORMAT = 2  # adds days, states and stock, and each stage's recipe and melt
BILL_FORMAT = 3  # adds a bill to either, on which the saving is counted
FORMATS = (FORMAT, SHIFTS_FORMAT, BILL_FORMAT)
_FIGURES = "figures"  # the topic of the notes that a plan words from its own figures
_FIGURE_NOTES_BEGIN = ("The saving includes", "The paid peak of")  # in files that store no topics


@dataclass(frozen=True)
class Plan:
    """A checked schedule with its inputs and, if that was asked for, today's practice beside it."""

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
    # These two are known only to a plan that was just made, and are not stored.
    margin: Margin | None = field(default=None, compare=False)  # the safety margin that it keeps
    with_look_ahead: Schedule | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name, schedule in (("schedule", self.schedule), ("MCT schedule", self.today)):
            if schedule and (faults := check_schedule(self.plant, schedule)):
                raise InputError(f"The {name} breaks the plant's rules: {faults[0]}")
        if self.plant.shifts:
            for name in ("schedule", "today"):
                if (schedule := getattr(self, name)) and schedule.start is None:
                    object.__setattr__(self, name, replace(schedule, start=cold_state(self.plant)))
        excess, on_bill = list[str](), tuple[str, ...]()
        if self.bill and self.settled:
            excess, on_bill = self.settled.excess_notes(self.bill), self.settled.notes
        figures = [*(doubt(sentence, _FIGURES) for sentence in excess), *self._stock_notes()]
        object.__setattr__(self, "notes", gathered(off_topic(self.notes, _FIGURES), on_bill, figures))

    def _stock_notes(self) -> list[Note]:
        if self.today is None or abs(self.stock_eur) < 0.005:
            return []
        kwh = f"{abs(self.stock_kwh):,.0f} kWh {'more' if self.stock_kwh > 0 else 'less'}"
        money, plus = money_of(self.bill), "+" if self.stock_eur > 0 else ""
        sentence = (
            f"The saving includes {plus}{money.text(self.stock_eur, 2)} for stock: the schedule adds {kwh} "
            "to the metal and heat in stock than today's practice, valued at "
            f"{money.per_mwh(self.stock_price_eur_mwh)}."
        )
        return [remark(sentence, _FIGURES)]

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

    @property
    def format(self) -> int:
        """The oldest stored format that holds this result."""
        return BILL_FORMAT if self.bill else SHIFTS_FORMAT if self.plant.shifts else FORMAT

    def to_json(self) -> dict[str, Any]:
        """Both schedules, their figures and their inputs as plain data."""
        stock = {"stock_eur": self.stock_eur, "stock_price_eur_mwh": self.stock_price_eur_mwh}
        return {
            "format": self.format,
            **({"days": self.grid.days} if self.plant.shifts else {}),
            "start": self.grid.time(0).isoformat(),
            "step_minutes": self.grid.step_minutes,
            "price_eur_mwh": self.price_eur_mwh.tolist(),
            "mean_price_eur_mwh": self.prices.mean_eur_mwh,
            "saving_eur": self.saving_eur,
            **(stock if self.plant.shifts else {}),
            "bound_eur": self.bound_eur,
            "gap_eur": self.gap_eur,
            "effort": self.effort,
            "solver": self.solver,
            "solve_seconds": self.solve_seconds,
            **notes_to_json(self.caveats),
            **self._schedule_json(self.schedule, self.costs, self.settled),
            "mct": self._schedule_json(self.mct, self.mct_costs, self.mct_settled),
            "inputs": {"plant": plant_to_dict(self.plant), "prices": self.prices.to_json()}
            | ({"bill": bill_to_dict(self.bill)} if self.bill else {}),
        }

    def _schedule_json(
        self, schedule: Schedule, figures: Costs, settled: Settlement | None
    ) -> dict[str, Any]:
        lines = {
            line.name: {
                "baseline_kw": baseline_kw(self.plant, schedule, line.name).tolist(),
                "buffer_t": buffer_t(self.plant, schedule, line.name).round(6).tolist(),
            }
            for line in self.plant.lines
        }
        names = ("cost_eur", "energy_mwh", "efr_eur_mwh", "peak_kw", "tonnes", "buffer_change_t")
        ends = {"first_state": 0, "last_state": self.grid.steps} if self.plant.shifts else {}
        return {name: getattr(figures, name) for name in names} | {
            **{key: state_at(self.plant, schedule, step).to_json() for key, step in ends.items()},
            **({"bill": settled.to_json()} if settled else {}),
            "lines": lines,
            "furnaces": furnaces_to_json(schedule, self.plant),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Read what `to_json` gave; both schedules are checked and costed afresh.

        Raises `InputError` if the data is damaged or of a later format.
        """
        try:
            if data["format"] not in FORMATS:
                raise InputError(f"The result has format {data['format']}; update Foundry DSM to open it.")
            plant = stored_plant(data["inputs"]["plant"])
            return cls(
                plant=plant,
                prices=DayPrices.from_json(data["inputs"]["prices"]),
                schedule=schedule_from_json(dict(data), plant.timezone),
                today=schedule_from_json({**data, **data["mct"]}, plant.timezone),
                bound_eur=None if data["bound_eur"] is None else float(data["bound_eur"]),
                effort=str(data["effort"]),
                solver=str(data["solver"]),
                solve_seconds=float(data["solve_seconds"]),
                notes=_own_notes(data),
                stock_price_eur_mwh=float(data.get("stock_price_eur_mwh", 0.0)),
                bill=bill_from_dict(data["inputs"]["bill"]) if "bill" in data["inputs"] else None,
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The stored result is damaged at {error}; solve the day again.") from None


def _own_notes(data: Mapping[str, Any]) -> tuple[Note, ...]:
    """The stored notes, without those that are worked out afresh."""
    notes = off_topic(notes_from_json(data), DERIVED)
    if "note_kinds" in data:
        return tuple(notes)
    return tuple(note for note in notes if not note.startswith(_FIGURE_NOTES_BEGIN))
