"""What each tuned number of the search is worth, on plants drawn afresh.

python -m benchmarks.tune FAMILY [--plants 30] [--trials 20] [--first SEED] [--budget]

Each trial scales every number at random, by up to a factor of two. A regression then gives the effect of
doubling one number on the cost and on the CPU time. Change a number if its effect on the cost is twice its
standard error and is not bought with time; then run again, with other seeds. With --budget the
numbers are those of the work at quick effort, which is well shared if each buys as much with its time.
"""

import argparse
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.random_heats import random_heats_case
from benchmarks.random_plants import random_plant
from benchmarks.random_shift_plants import random_shift_case
from benchmarks.soak import random_prices
from dsm_core.engine.problem import EnergyCost, Problem
from dsm_core.engine.problem.site import load_kw
from dsm_core.engine.search import Budget, search_day, tuning
from dsm_core.planning import Request, params_for, warm_up
from dsm_core.planning.problems import problems_of
from dsm_core.planning.start import start_state
from dsm_core.plant import Plant
from dsm_core.progress import no_progress
from dsm_core.schedule import Schedule, State, melting_kw

WORST_GAP = 0.1  # a search that finds no plan counts as this far from the best
FACTOR = 2.0
WORK = ("bound_rounds", "runs", "run_work", "final_work", "splices", "beam_width")


class Case(NamedTuple):
    problem: Problem
    goal: EnergyCost
    budget: Budget


def _case(plant: Plant, witness: Schedule, state: State | None, seed: int) -> Case:
    request, params = Request.of(plant, random_prices(witness.grid, seed), state=state), params_for("quick")
    problems, goal = problems_of(replace(request, state=start_state(request, params, no_progress)[0]))
    return Case(problems[0], goal, params.budget_for(problems[0])._replace(threads=1, persist_runs=0))


def _capped(seed: int) -> Case:
    """A repeating day under the lowest cap that its witness keeps."""
    plant, witness = random_plant(seed, "medium")
    return _case(
        plant.model_copy(update={"max_kw": melting_kw(plant, witness).max() + 1}), witness, None, seed
    )


FAMILIES: dict[str, tuple[Any, Callable[[int], Case]]] = {
    "timetable": (tuning.TIMETABLE, lambda seed: _case(*random_plant(seed, "medium"), None, seed)),
    "capped": (tuning.CAPPED, _capped),
    "shifts": (tuning.SHIFTS, lambda seed: _case(*random_shift_case(seed), seed)),
    "heats": (tuning.HEATS, lambda seed: _case(*random_heats_case(seed), None, seed)),
}


def numbers_of(tuned: Any) -> Iterator[tuple[str, int | None]]:
    """Each number that can be scaled: its field, and for a range which end it is."""
    for name, value in tuned._asdict().items():
        if isinstance(tuned, Budget) and name not in WORK:
            continue
        ends = enumerate(value) if isinstance(value, tuple) else [(None, value)]
        yield from ((name, end) for end, number in ends if 0 < number < np.inf)


def scaled(tuned: Any, doublings: np.ndarray) -> Any:
    values = tuned._asdict()
    for (name, end), doubling in zip(numbers_of(tuned), doublings.tolist(), strict=True):
        old = values[name] if end is None else values[name][end]
        new = max(round(old * 2**doubling), 1) if isinstance(old, int) else old * 2**doubling
        values[name] = new if end is None else (*values[name][:end], new, *values[name][end + 1 :])
    return type(tuned)(**values)


def trials_of(case: Case, tunings: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    """By trial: the cost above the best, over the energy times the prices' spread; and CPU seconds."""
    problem, goal, budget = case
    eur, seconds, energy_mwh = np.full(len(tunings), np.inf), np.zeros(len(tunings)), 0.0
    for trial, tuned in enumerate(tunings):
        began = time.process_time()
        own = tuned if isinstance(tuned, Budget) else budget._replace(tuning=tuned)
        drafts = search_day(problem, goal, own, seed=trial).drafts
        seconds[trial] = time.process_time() - began
        if drafts:
            shop_kw, hours = load_kw(problem, drafts[0]), problem.grid.step_hours
            run_out_mwh = drafts[0].power_kw[:, problem.grid.steps : -1].sum() * hours / 1000
            eur[trial] = goal.eur_of(shop_kw, hours) + run_out_mwh * goal.run_out_price()
            energy_mwh = float(drafts[0].power_kw.sum()) * hours / 1000
    if not energy_mwh:
        return np.zeros(len(tunings)), seconds
    return np.minimum((eur - eur.min()) / (energy_mwh * goal.price_eur_mwh.std()), WORST_GAP), seconds


def effects(doublings: np.ndarray, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By number: the slope of the outcomes, which are by plant and trial, and its standard error."""
    x = (doublings - doublings.mean(axis=1, keepdims=True)).reshape(-1, doublings.shape[2])
    y = (outcomes - outcomes.mean(axis=1, keepdims=True)).ravel()
    slopes = np.linalg.lstsq(x, y, rcond=None)[0]
    free = max(len(y) - len(outcomes) - len(slopes), 1)
    return slopes, np.sqrt(np.diag(np.linalg.pinv(x.T @ x)) * ((y - x @ slopes) ** 2).sum() / free)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    options.add_argument("family", choices=list(FAMILIES))
    options.add_argument("--plants", type=int, default=30)
    options.add_argument("--trials", type=int, default=20, help="for each plant")
    options.add_argument("--first", type=int, default=1000, help="the first plant's seed")
    options.add_argument("--budget", action="store_true", help="scale the work instead of the tuning")
    args = options.parse_args()
    (tuned, case_of), random = FAMILIES[args.family], np.random.default_rng(args.first)
    cases = [case_of(args.first + plant) for plant in range(args.plants)]
    tuned = cases[0].budget if args.budget else tuned
    names = [name + {None: "", 0: ", from", 1: ", to"}[end] for name, end in numbers_of(tuned)]
    doublings = np.log2(FACTOR) * random.uniform(-1, 1, (args.plants, args.trials, len(names)))
    if args.family != "heats":
        warm_up()
    trials = [
        trials_of(case, [scaled(case.budget if args.budget else tuned, own) for own in by_trial])
        for case, by_trial in zip(cases, doublings, strict=True)
    ]
    gaps, seconds = (np.array(part) for part in zip(*trials, strict=True))
    print(f"A trial lies {gaps.mean():.2%} above its plant's best, and takes {seconds.mean():.2f} CPU s.\n")
    print("| Number | Doubled: cost, % | Standard error | Doubled: CPU time, % |\n|---|---|---|---|")
    (on_cost, errors), (on_time, _) = effects(doublings, gaps), effects(doublings, np.log(seconds))
    for name, cost, error, slower in zip(names, on_cost, errors, on_time, strict=True):
        print(f"| {name} | {100 * cost:+.3f} | {100 * error:.3f} | {100 * np.expm1(slower):+.0f} |")


if __name__ == "__main__":
    main()
