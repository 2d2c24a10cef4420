"""The rest of a plan for one group of lines: the cheapest found, unless one that moves less is as good."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from dsm_core.engine.milp import SolverLimits, solve_near
from dsm_core.engine.problem import Draft, EnergyCost
from dsm_core.engine.problem.site import load_kw, site_caps_kw, with_cap
from dsm_core.engine.problem.stages import END
from dsm_core.engine.problem.timetables import melt_rows
from dsm_core.engine.search import Budget, search_day
from dsm_core.errors import NoScheduleError
from dsm_core.planning.margin import Margin
from dsm_core.planning.params import Params
from dsm_core.planning.peaks import search_site
from dsm_core.planning.remainder.carry import carried
from dsm_core.planning.remainder.late import Fitted
from dsm_core.planning.remainder.problem import Remainder
from dsm_core.planning.remainder.rescue import hasty, rescued
from dsm_core.schedule import Schedule, Stand, melting_kw
from dsm_core.schedule.check import part_faults
from dsm_core.schedule.overruns import held_stages

ABOUT_EQUAL = 0.01  # of what the rest costs: for less, no melt is moved
MEND = Budget(bound_rounds=20, runs=0, run_work=0, final_work=0, persist_runs=0)
MEND_WORK = 40
NEAR_MINUTES = 240


@dataclass(frozen=True, eq=False)
class Replanner:
    """How the rest of a plan is searched for: its goal, its effort, and the plan to stay close to."""

    goal: EnergyCost
    old: Schedule | None  # the rest of the plan that is replaced
    params: Params

    def plan(self, rest: Remainder, out_steps: Mapping[str, int]) -> tuple[Remainder, Draft]:
        """`out_steps` are for furnaces that finish their melt and then stand."""
        budget = self.params.shift_search._replace(persist_runs=0, searches=1)
        search = search_site if self.goal.site else search_day
        for asked in self._as_wanted(rest, out_steps):
            mended = self._mended(asked)
            if drafts := search(asked.problem, self.goal, budget, mended).drafts:
                return asked, self._settled(asked, mended, drafts[:1])
        asked, draft = rescued(replace(rest, margin=Margin(0)), out_steps)
        polished = search(asked.problem, self.goal, budget._replace(runs=0), [draft]).drafts[:1]
        return asked, self._settled(asked, self._mended(asked, draft), [*polished, draft])

    def plan_heats(self, fitted: Fitted) -> Draft:
        """For a list of heats, whose lateness and stands are settled."""
        rest, draft = fitted.rest, fitted.draft
        search, mended = search_site if self.goal.site else search_day, self._mended(rest, draft)
        drafts = search(rest.problem, self.goal, self.params.heat_search, [*mended, draft]).drafts
        return self._settled(rest, mended, [*drafts[:1], draft])

    def _as_wanted(self, rest: Remainder, out_steps: Mapping[str, int]) -> Iterator[Remainder]:
        """With all casting, and with each held melt out of its furnace by the time that was planned."""
        ends = {name: self._planned_end(rest, name) for name in out_steps}
        stands = [Stand(name, end, end + out_steps[name]) for name, end in ends.items() if end is not None]
        if len(stands) == len(ends):
            yield (rest := replace(rest, stands=[*rest.stands, *stands]))
            if rest.margin.minutes:
                yield replace(rest, margin=Margin(0))

    def _planned_end(self, rest: Remainder, name: str) -> int | None:
        """None if the plan does not say, or leaves time for another melt before the stand."""
        old, problem = self.old, rest.problem
        if old is None or old.start is None or old.start.furnaces[name] != rest.state.furnaces[name]:
            return None
        plan, index = old.furnaces[name], problem.furnace_names.index(name)
        end, own = plan.stages[held_stages(plan, True) - 1].end, problem.stages["furnace"] == index
        held = problem.stages[own & ~problem.stages["optional"] & (problem.stages["kind"] != END)]
        next_steps = problem.stages["min_steps"][melt_rows(problem, index)[0]].sum()
        return end if end < min(old.grid.steps, held["min_steps"].sum() + next_steps) else None

    def _mended(self, rest: Remainder, fresh: Draft | None = None) -> list[Draft]:
        """The old plan made to fit, if it can be."""
        if self.old is None:
            return []
        draft = carried(rest, self.old, fresh)
        if draft is None and fresh is None and (fresh := hasty(rest)) is not None:
            draft = carried(rest, self.old, fresh)
        return [] if draft is None else self._worked_on(rest, MEND, draft)

    def _worked_on(self, rest: Remainder, budget: Budget, draft: Draft) -> list[Draft]:
        """Under a bill, within the paid peaks or else the power that the old plan drew."""
        problem, site = rest.problem, self.goal.site
        if site and self.old:
            paid_kw = np.array([peak.paid_kw for peak in site.peaks])
            cap_kw, shown = site_caps_kw(problem, site, paid_kw).min(0, initial=np.inf), self.old.grid.steps
            cap_kw[:shown] = np.maximum(cap_kw[:shown], melting_kw(rest.plant, self.old))
            problem = with_cap(problem, cap_kw)
        return search_day(problem, EnergyCost(self.goal.price_eur_mwh), budget, [draft]).drafts[:1]

    def _settled(self, rest: Remainder, mended: list[Draft], fresh: list[Draft]) -> Draft:
        """The mended plan if it costs about as little; else that with more and more of it improved."""
        least_eur, minutes = self._eur(rest, fresh[0]), rest.grid.step_minutes
        energy_eur = EnergyCost(self.goal.price_eur_mwh).eur_of(
            load_kw(rest.problem, fresh[0]), rest.grid.step_hours
        )
        shown = self.old.grid.steps if self.old else 0
        for span in (None, (shown, rest.problem.steps), (0, NEAR_MINUTES // minutes)):
            if mended and span:
                budget = MEND._replace(final_work=MEND_WORK, span=span)
                mended = self._worked_on(rest, budget, mended[0])
            if mended and self._eur(rest, mended[0]) <= least_eur + ABOUT_EQUAL * abs(energy_eur):
                # The MILP would shuffle powers that cost the same, so a plan that holds stays as it is.
                if not part_faults(rest.plant, rest.schedule(mended[0])):
                    return mended[0]
                fresh = [*mended, *fresh]
                break
        for draft in fresh:
            if exact := solve_near(
                rest.problem, self.goal, draft, self.params.solver, SolverLimits(100, gap_eur=0.01)
            ).draft:
                return exact
        raise NoScheduleError(f"{self.params.solver} gave no powers for the new plan; try the other solver.")

    def _eur(self, rest: Remainder, draft: Draft) -> float:
        hours, run_out_kw = rest.grid.step_hours, float(draft.power_kw[:, rest.grid.steps : -1].sum())
        return (
            self.goal.eur_of(load_kw(rest.problem, draft), hours)
            + run_out_kw * hours * self.goal.run_out_price() / 1000
        )
