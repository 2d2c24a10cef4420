"""Quick effort against the whole MILP without a start, which gets 300 times as long on each solver.

python -m benchmarks.plain_milp [--prices FILE] [--dates DATE]

The two solvers run side by side, on one line each time, and each line has the whole allowance.
"""

from benchmarks.options import run
from benchmarks.reference import chosen_days, parser
from dsm_core.day_ahead import schedule_day
from dsm_core.engine.milp import Solver, SolverLimits, solve_by_deadline
from dsm_core.engine.problem import EnergyCost, group_problems
from dsm_core.planning import warm_up
from dsm_core.plant import sample_plant
from dsm_core.progress import side_by_side
from dsm_core.schedule import costs


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--factor", type=float, default=300)
    args = options.parse_args()
    plant, prices = sample_plant(), chosen_days(args)[0].prices
    warm_up()
    quick = schedule_day(plant, prices)
    stop = SolverLimits(seconds=args.factor * quick.solve_seconds)
    print(f"Quick, with MCT: {quick.cost_eur:.2f} EUR in {quick.solve_seconds:.2f} s.")
    solvers: tuple[Solver, ...] = ("highs", "scip")
    for problem in group_problems(plant, quick.grid):
        line = problem.buffers[0].name
        print(
            f"Line {line}: quick {costs(plant, quick.schedule, quick.price_eur_mwh, line).cost_eur:.2f} EUR"
        )
        jobs = [(problem, EnergyCost(quick.price_eur_mwh), solver, stop) for solver in solvers]
        for solver, found in zip(
            solvers, side_by_side(lambda job: solve_by_deadline(*job), jobs), strict=True
        ):
            outcome = f"{found.objective_eur:.2f} EUR" if found.draft else "no schedule"
            print(
                f"  {solver}, {problem.open_starts} open starts, {stop.seconds:.0f} s: {outcome}",
                flush=True,
            )


if __name__ == "__main__":
    run(main)
