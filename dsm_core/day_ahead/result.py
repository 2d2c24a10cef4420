"""A day-ahead result. It cannot be made from a schedule that the checker refuses."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.errors import InputError
from dsm_core.plant import Plant, plant_from_dict, plant_to_dict
from dsm_core.prices import DayPrices
from dsm_core.schedule import (
    Costs,
    Schedule,
    baseline_kw,
    buffer_t,
    check_schedule,
    costs,
    furnaces_to_json,
    schedule_from_json,
)

FORMAT = 1


@dataclass(frozen=True)
class DayAheadResult:
    """The least-cost schedule found, beside MCT: today's price-blind practice."""

    plant: Plant  # with melts and start stages filled in
    prices: DayPrices
    schedule: Schedule
    mct: Schedule
    bound_eur: float | None  # no schedule costs less
    effort: str
    solver: str
    solve_seconds: float = field(compare=False)
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for name, schedule in (("schedule", self.schedule), ("MCT schedule", self.mct)):
            if faults := check_schedule(self.plant, schedule):
                raise InputError(f"The {name} breaks the plant's rules: {faults[0]}")

    @property
    def grid(self) -> DayGrid:
        return self.schedule.grid

    @cached_property
    def price_eur_mwh(self) -> np.ndarray:
        """One price per step."""
        return self.prices.on_grid(self.grid.step_minutes)

    @cached_property
    def costs(self) -> Costs:
        return costs(self.plant, self.schedule, self.price_eur_mwh)

    @cached_property
    def mct_costs(self) -> Costs:
        return costs(self.plant, self.mct, self.price_eur_mwh)

    @property
    def cost_eur(self) -> float:
        return self.costs.cost_eur

    @property
    def saving_eur(self) -> float:
        return self.mct_costs.cost_eur - self.cost_eur

    @property
    def gap_eur(self) -> float | None:
        """The most that any schedule could save on top."""
        return None if self.bound_eur is None else max(0.0, self.cost_eur - self.bound_eur)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "start": self.grid.time(0).isoformat(),
            "step_minutes": self.grid.step_minutes,
            "price_eur_mwh": self.price_eur_mwh.tolist(),
            "mean_price_eur_mwh": self.prices.mean_eur_mwh,
            "saving_eur": self.saving_eur,
            "bound_eur": self.bound_eur,
            "gap_eur": self.gap_eur,
            "effort": self.effort,
            "solver": self.solver,
            "solve_seconds": self.solve_seconds,
            "notes": list(self.notes),
            **self._schedule_json(self.schedule, self.costs),
            "mct": self._schedule_json(self.mct, self.mct_costs),
            "inputs": {"plant": plant_to_dict(self.plant), "prices": self.prices.to_json()},
        }

    def _schedule_json(self, schedule: Schedule, figures: Costs) -> dict[str, Any]:
        lines = {
            line.name: {
                "baseline_kw": baseline_kw(self.plant, schedule, line.name).tolist(),
                "buffer_t": buffer_t(self.plant, schedule, line.name).round(6).tolist(),
            }
            for line in self.plant.lines
        }
        names = ("cost_eur", "energy_mwh", "efr_eur_mwh", "peak_kw", "tonnes", "buffer_change_t")
        return {name: getattr(figures, name) for name in names} | {
            "lines": lines,
            "furnaces": furnaces_to_json(schedule),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        """Both schedules are checked and costed afresh."""
        try:
            if data["format"] != FORMAT:
                raise InputError(f"The result has format {data['format']}; update Foundry DSM to open it.")
            plant = plant_from_dict(data["inputs"]["plant"])
            return cls(
                plant=plant,
                prices=DayPrices.from_json(data["inputs"]["prices"]),
                schedule=schedule_from_json(dict(data), plant.timezone),
                mct=schedule_from_json({**data, **data["mct"]}, plant.timezone),
                bound_eur=None if data["bound_eur"] is None else float(data["bound_eur"]),
                effort=str(data["effort"]),
                solver=str(data["solver"]),
                solve_seconds=float(data["solve_seconds"]),
                notes=tuple(map(str, data["notes"])),
            )
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The stored result is damaged at {error}; solve the day again.") from None
