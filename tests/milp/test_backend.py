import highspy
import numpy as np
import pytest

from dsm_core.engine.milp import SolverLimits, check_solver, least_breach, solve_milp, solve_near
from dsm_core.engine.milp.backend import solve_matrix
from dsm_core.engine.milp.matrix import ONE, Matrix
from dsm_core.engine.problem import EnergyCost, build_problem, to_draft
from dsm_core.errors import InputError
from tests.milp.solving import both_solvers, hourly, optimum, whole
from tests.plants import furnace, heat, line, make_plant, make_schedule, random_plant, tap, wait

GOAL = EnergyCost(hourly({5: 10}))


def hard_equations():
    """Has a solution, but none that a solver comes upon in its first node."""
    rng, matrix = np.random.default_rng(0), Matrix()
    columns = matrix.binaries(40)
    chosen = rng.integers(0, 2, 40)
    for weights in rng.integers(1, 100, (5, 40)):
        matrix.rows("sum", 1, (0, columns, weights), lower=weights @ chosen, upper=weights @ chosen)
    return matrix


def hard_with_a_start():
    """Also a paid column that follows the binaries, and a choice that the start gets wrong."""
    matrix = hard_equations()
    chosen = np.random.default_rng(0).integers(0, 2, 40)
    paid, bonus = matrix.columns(1), matrix.binaries(1)
    matrix.rows("paid", 1, (0, paid, 1), (0, np.arange(2, 42), -1), lower=0)
    matrix.pay([*paid, *bonus], [1, -5])
    return matrix, np.array([0, 1, *chosen, chosen.sum(), 0], float)


@both_solvers
@pytest.mark.parametrize("paid", [0, np.nan, -1e-3], ids=["whole", "only binaries", "a little off"])
def test_the_solver_sets_out_from_a_start_and_improves_it(solver, paid):
    matrix, start = hard_with_a_start()
    cost = matrix.cost @ start
    start[-2] += paid
    answer = solve_matrix(matrix, solver, SolverLimits(nodes=1), start)
    assert answer.status == "feasible"
    assert answer.values[2:42] == pytest.approx(start[2:42])
    assert -np.inf < answer.bound < answer.objective == pytest.approx(cost - 5)


@both_solvers
def test_a_solver_with_no_time_gives_the_start_back(solver):
    matrix, start = hard_with_a_start()
    answer = solve_matrix(matrix, solver, SolverLimits(seconds=0), start)
    assert answer.status == "feasible"
    assert answer.bound <= answer.objective <= matrix.cost @ start


def one_of_three():
    matrix = Matrix()
    columns = matrix.binaries(3)
    matrix.rows("one", 1, (0, columns, 1), lower=1, upper=1)
    matrix.pay(columns, [3, 2, 4])
    return matrix


@both_solvers
def test_a_start_that_breaks_a_row_is_dropped(solver):
    answer = solve_matrix(one_of_three(), solver, SolverLimits(), np.zeros(5))
    assert (answer.status, answer.objective) == ("optimal", 2)


@pytest.mark.parametrize("ending", ["kUnknown", "kMemoryLimit", "kInterrupt", "kPostsolveError"])
def test_an_odd_ending_of_highs_keeps_its_solution_and_proves_nothing(ending, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(highspy.HighsModelStatus, ending))
    answer = solve_matrix(one_of_three(), "highs", SolverLimits())
    assert (answer.status, answer.objective, answer.bound) == ("feasible", 2, -np.inf)
    assert solve_matrix(hard_equations(), "highs", SolverLimits(seconds=0)).status == "unknown"


@both_solvers
@pytest.mark.parametrize("stop", [SolverLimits(nodes=1), SolverLimits(seconds=0)])
def test_a_solver_stopped_without_a_solution_knows_nothing(solver, stop):
    answer = solve_matrix(hard_equations(), solver, stop)
    assert (answer.status, answer.values, answer.bound) == ("unknown", None, -np.inf)


@both_solvers
def test_a_stopped_solver_gives_neither_draft_nor_proof(solver):
    plant, witness = random_plant(1, "small")
    problem = build_problem(plant, witness.grid, plant.lines)
    solution = solve_milp(problem, EnergyCost(np.ones(problem.steps)), solver, SolverLimits(seconds=0))
    assert (solution.status, solution.draft, solution.bound_eur) == ("unknown", None, -np.inf)


@both_solvers
def test_a_broken_row_without_a_variable_is_not_dropped(solver):
    matrix = Matrix()
    matrix.each("free", (matrix.binaries(1), 1), upper=1)
    matrix.each("broken", ([ONE], 1), upper=0)
    assert solve_matrix(matrix, solver, SolverLimits()).status == "infeasible"


@both_solvers
def test_an_infeasible_plant_is_proven_so(solver):
    plant = make_plant([wait(), heat(min_kw=600), tap()], max_kw=500)
    assert solve_milp(whole(plant), GOAL, solver).status == "infeasible"


@both_solvers
def test_narrow_windows_give_no_bound_for_the_day(solver):
    plant = make_plant()
    problem = whole(plant)
    draft = to_draft(problem, make_schedule(plant, F1=[15, [1000], 1]))
    narrow = solve_near(problem, GOAL, draft, solver, SolverLimits(), open_starts=10)
    assert (narrow.objective_eur, narrow.bound_eur) == (pytest.approx(100), -np.inf)
    wide = solve_near(problem, GOAL, draft, solver, SolverLimits(), open_starts=1000)
    assert (wide.objective_eur, wide.bound_eur) == pytest.approx((10, 10), abs=1e-3)


@both_solvers
def test_a_limit_set_out_of_the_way_leaks_no_power(solver):
    """A binary within a solver's tolerance of 0, times a billion kW, would be a running furnace."""
    plant = make_plant([wait(), heat(min_kw=600, max_kw=1e9), tap()], unit_kw=1e9)
    assert optimum(plant, hourly({0: -500, 23: -500, 5: 10}), solver)[1] == pytest.approx(10)


@both_solvers
def test_slack_goes_only_where_and_as_far_as_it_is_allowed(solver):
    problem = whole(make_plant(furnaces=[furnace()], lines=[line(t_per_hour=5)]))  # 16 t short
    assert least_breach(problem, solver, SolverLimits()) is not None
    assert least_breach(problem, solver, SolverLimits(), [("buffer_max", "A")]) is None
    assert least_breach(problem, solver, SolverLimits(), {("buffer_min", "A"): 15}) is None
    assert least_breach(problem, solver, SolverLimits(), {("buffer_min", "A"): 16}) is not None


def test_an_unknown_solver_is_refused():
    with pytest.raises(InputError, match="highs or scip"):
        check_solver("gurobi")


def test_powers_that_a_limit_cut_short_give_way_to_those_as_drafted(monkeypatch):
    def cut_short(problem, goal, solver, stop, start=None, pattern_kw=None):
        found = solve_milp(problem, goal, solver, stop, start, pattern_kw)
        return found._replace(status="feasible", objective_eur=5000) if pattern_kw is None else found

    problem = whole(make_plant())
    draft = solve_milp(problem, GOAL, "highs").draft
    monkeypatch.setattr("dsm_core.engine.milp.model.solve_milp", cut_short)
    assert solve_near(problem, GOAL, draft, "highs", SolverLimits()).objective_eur == pytest.approx(10)
