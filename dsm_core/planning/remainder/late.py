"""The rest of a list of heats. It has no casting to stop, so what can't be made in time is poured late."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsm_core.clock import DayGrid
from dsm_core.engine.problem import Draft, Problem, to_draft
from dsm_core.errors import NoScheduleError
from dsm_core.planning.late import least_late_schedule
from dsm_core.planning.remainder.carry import carried
from dsm_core.planning.remainder.problem import Remainder
from dsm_core.planning.remainder.rescue import eased_forms
from dsm_core.schedule import Schedule, Stand, between
from dsm_core.schedule.overruns import held_stages


class Fitted(NamedTuple):
    """The rest with the lateness, overruns and stands that it takes, and a schedule that keeps its rules."""

    rest: Remainder
    schedule: Schedule  # it runs past the rest's grid

    @property
    def draft(self) -> Draft:
        """The schedule as a draft of the rest's problem."""
        return to_draft(self.rest.problem, between(self.rest.plant, self.schedule, 0, self.rest.grid))


def fitted_heats(rest: Remainder, out_steps: Mapping[str, int], old: Schedule | None) -> Fitted:
    """`out_steps` are for furnaces that finish their heat and then stand.

    Raises `NoScheduleError` if some heat can't be made at any time.
    """
    errors = []
    for eased in eased_forms(rest):
        try:
            if out_steps:
                plans = _least_late(eased, old).furnaces
                ends = {
                    name: plans[name].stages[held_stages(plans[name], True) - 1].end for name in out_steps
                }
                stands = [Stand(name, end, end + out_steps[name]) for name, end in ends.items()]
                eased = replace(eased, stands=[*eased.stands, *stands])
            schedule = _least_late(eased, old)
            return Fitted(replace(eased, state=schedule.start or eased.state), schedule)
        except NoScheduleError as error:
            errors.append(error)
            if not any(own.running for own in rest.state.furnaces.values()):
                break
    raise errors[-1]


def _least_late(rest: Remainder, old: Schedule | None) -> Schedule:
    def on_grid(grid: DayGrid) -> tuple[Problem, list[Draft]]:
        more = (0, grid.steps - rest.grid.steps)
        casting_t = {line: np.pad(tonnes, more) for line, tonnes in rest.casting_t.items()}
        cap_kw = None if rest.shop_cap_kw is None else np.pad(rest.shop_cap_kw, more, "maximum")
        longer = replace(rest, grid=grid, casting_t=casting_t, shop_cap_kw=cap_kw)
        start = carried(longer, old, None) if old else None
        return longer.problem, [start] if start else []

    return least_late_schedule(rest.plant, rest.grid, rest.state, on_grid)
