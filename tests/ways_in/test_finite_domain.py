"""The finite-domain search, against enumeration by the terms' definitions, and in turns with the network."""

import itertools
import math
import random

import cpmpy as cp
import pytest

import tb2lp
from tb2lp._loader import core
from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.toulbar2 import session
from tb2lp.translation import turns
from tb2lp.translation.constraints import AllDifferent, Cumulative, Machine, Regular, ValuesUsed
from tb2lp.translation.domains import NOTHING, Domain, only
from tb2lp.translation.finite_domain import FiniteDomainSearch
from tb2lp.translation.program import Phase, Program
from tb2lp.translation.solving import Solving
from tb2lp.translation.terms import Quotient, Remainder, evaluate, reachable
from tests.ways_in.test_cpmpy import ruler


@pytest.fixture
def no_opening(monkeypatch):
    monkeypatch.setattr(turns, "_OPENING", 0)
    monkeypatch.setattr(turns, "_OPENING_PER_TERM", 0)


def random_program(rng):
    """Return a program that one planted tuple solves, unless a last requirement spoils that."""
    program = Program()
    build, reach = program.build, rng.choice([3, 3, 6, 100, 50_000])
    pool = [
        program.declare(name, Domain.of(rng.sample(range(-reach // 2, reach + 1), rng.randint(2, 5))))
        for name in "vwxyz"
    ]
    planted = {one: rng.choice([*one.possible.values()]) for one in pool}

    def value(term):
        return evaluate(reachable([term]), planted)[term]

    def some(count):
        return [
            rng.choice(pool) if rng.random() < 0.8 else build.constant(rng.randint(0, 3))
            for _ in range(count)
        ]

    def near(term):
        own = Domain.of(value(term) + step for step in [0, *rng.sample(range(-4, 5), 4)])
        return rng.choice([own, ~only(value(term) + 1), Domain.between(value(term) - reach, value(term))])

    def regular():
        word = some(4)
        symbols = sorted({*map(value, word), 0, 1})
        moves = [(at, one, rng.randrange(3)) for at in range(3) for one in symbols if rng.random() < 0.9]
        return build.make(Regular, word, Machine.of(moves, 0, rng.sample(range(3), 2)))

    globals_ = [
        regular,
        lambda: build.make(AllDifferent, some(rng.randint(2, 4)), rng.choice([NOTHING, only(0)])),
        lambda: build.make(Cumulative, some(10)),
    ]
    functions = [
        lambda: build.total((one, rng.choice([1, -1, 1, -1, 2, -3])) for one in some(rng.randint(1, 5))),
        lambda: build.maximum(some(3)),
        lambda: build.make(ValuesUsed, some(4), rng.choice([NOTHING, Domain.of([0, 2, 3])])),
        lambda: build.product(rng.choice(pool[:5]), *some(1)),
        lambda: build.make(rng.choice([Quotient, Remainder]), some(2)),
        lambda: build.element(*some(1), some(4)),
        lambda: build.element(*some(1), [build.constant(rng.randint(-3, 9)) for _ in range(6)]),
        lambda: build.member(term := rng.choice(pool), near(term)),
    ]
    for _ in range(8):
        term = rng.choice(globals_ if rng.random() < 0.25 else functions)()
        if isinstance(term, Regular | AllDifferent | Cumulative) and value(term):
            program.require(term)
        elif max(-term.low, term.high) < 2**40:
            pool.append(term)
    for term in rng.sample(pool[-6:], 2):
        program.require(term, near(term))
    if rng.random() < 0.3:
        program.require(rng.choice(globals_)())
    program.objective = build.total((one, rng.randint(-3, 3)) for one in some(6))
    choices = [[*kind.__members__] for kind in (core.VariableChoice, core.ValueChoice)]
    program.search = [Phase(some(3), *map(rng.choice, choices)) for _ in range(rng.randrange(3))]
    return program


def costs_by_enumeration(program):
    order, costs = reachable(program.roots()), {}
    for row in itertools.product(*(one.possible.values() for one in program.unknowns)):
        values = evaluate(order, dict(zip(program.unknowns, row, strict=True)))
        if all(domain.holds(values[term]) for term, domain in program.requirements.items()):
            costs[row] = values[program.objective]
    return costs


@pytest.mark.parametrize("first", range(0, 1200, 300))
def test_each_solution_is_valid_and_the_last_is_the_best(first):
    solvable = 0
    for seed in range(first, first + 300):
        program = random_program(rng := random.Random(seed))
        costs, found = costs_by_enumeration(program), []
        search, exhausted = FiniteDomainSearch(program, math.inf, seed), False
        if costs and rng.random() < 0.3:
            search.tell(dict(zip(program.unknowns, row := rng.choice([*costs]), strict=True)))
            found.append(costs[row])
        while not exhausted:
            exhausted = search.solver.run(rng.choice([100, 3000]))
            if (chosen := search.latest()) is not None:
                found.append(costs.get(tuple(chosen.values())))
                assert found[-1] == search.solver.cutoff, seed
        assert found[-1:] == sorted(costs.values())[:1], seed
        solvable += bool(costs)
    assert 150 < solvable < 300


@pytest.mark.parametrize(
    ("order", "first"),
    [
        ("input_order, indomain_min", [1, 2]),
        ("input_order, indomain_max", [9, 3]),
        ("first_fail, indomain_min", [2, 1]),
        ("largest, indomain_reverse_split", [9, 3]),
    ],
)
def test_the_order_of_a_search_annotation_is_followed(flatzinc, order, first):
    text = "var 1..9: x :: output_var;\nvar 1..3: y :: output_var;\nconstraint int_ne(x, y);\n"
    lines = flatzinc(f"{text}solve :: seq_search([int_search([x, y], {order}, complete)]) satisfy;").lines
    assert lines[:2] == [f"x = {first[0]};", f"y = {first[1]};"]


@pytest.mark.usefixtures("no_opening")
@pytest.mark.parametrize("workers", [1, 2])
def test_a_ruler_of_seven_marks_is_proved_beside_the_network(workers):
    outcome = Solving(CPM_tb2lp(ruler(7)[0]).native_model, {"workers": workers}).run()
    assert (outcome.complete, outcome.cost, outcome.bound) == (True, 25, 25)
    assert outcome.variables > 0


def test_a_partial_hint_is_kept_where_it_can_be():
    x = cp.intvar(0, 9, shape=10)
    solver = CPM_tb2lp(cp.Model(cp.AllDifferent(x)))
    solver.solution_hint(x[:4], [7, 3, 3, 5])
    assert solver.solve() and list(x.value()[[0, 1, 3]]) == [7, 3, 5]


def test_bounds_that_creep_do_not_keep_the_network_from_its_proof():
    x, y, z = cp.intvar(0, 2**39, shape=3)
    model = cp.Model(x < y, y < z, z < x)
    assert not model.solve("tb2lp") and model.status().exitstatus.name == "UNSATISFIABLE"


@pytest.mark.usefixtures("no_opening")
def test_it_searches_alone_where_the_network_passes_a_limit():
    x = cp.intvar(0, 3, shape=3)
    model = cp.Model(cp.AllDifferent(x), 2**54 * x[0] + (2**54 + 1) * x[1] >= 2**56, minimize=cp.sum(x))
    with pytest.raises(tb2lp.LimitError):
        model.solve("tb2lp", finite_domain=False)
    assert model.solve("tb2lp") and model.objective_value() == 4


@pytest.mark.usefixtures("no_opening")
def test_it_searches_alone_where_the_network_takes_too_long_to_post(monkeypatch):
    monkeypatch.setattr(turns, "_MOST_POSTING", 10**6)
    outcome = Solving(CPM_tb2lp(ruler(7)[0]).native_model, {}).run()
    assert (outcome.complete, outcome.cost, outcome.variables) == (True, 25, 0)


@pytest.mark.usefixtures("no_opening")
def test_a_solution_below_the_floor_leads_to_no_false_proof(monkeypatch):
    monkeypatch.setattr(turns, "_POSTING_STEP", 0)
    monkeypatch.setattr(session, "_STEPS_PER_TURN", 1)
    monkeypatch.setattr(session, "_WORK_PER_STEP", 10**8)
    x, y, z, w = given = cp.intvar(0, 20, shape=4)
    solver = CPM_tb2lp(cp.Model(cp.sum(given) >= 15, (x * y + z * w + x) % 7 == 3, minimize=cp.sum(given)))
    solver.solution_hint(given, [5, 5, 5, 5])
    assert solver.solve() and solver.objective_value() == 15


@pytest.mark.parametrize("most_posting", [0, 10**12])
def test_a_limit_on_backtracks_ends_both_searches(monkeypatch, most_posting):
    monkeypatch.setattr(turns, "_MOST_POSTING", most_posting)
    outcome = Solving(CPM_tb2lp(ruler(11)[0]).native_model, {"backtrack_limit": 20}).run()
    assert (outcome.complete, outcome.stopped_by) == (False, "backtracks")


def test_two_solutions_of_a_large_model_are_listed_as_soon_as_one():
    queen = cp.intvar(0, 79, shape=80)
    model = cp.Model(
        [cp.AllDifferent([one + step * at for at, one in enumerate(queen)]) for step in (0, 1, -1)]
    )
    found = set()
    model.solveAll("tb2lp", solution_limit=2, display=lambda: found.add(tuple(queen.value())))
    assert len(found) == 2


def test_hidden_variables_do_not_multiply_a_listing(flatzinc):
    hidden = "".join(f"var 0..9: h{at};\nconstraint int_ne(x, h{at});\n" for at in range(30))
    lines = flatzinc(f"var 1..2: x :: output_var;\n{hidden}solve satisfy;", "-a").lines
    assert sorted(lines) == ["----------", "----------", "==========", "x = 1;", "x = 2;"]


def test_progress_is_shown_while_it_searches_alone(monkeypatch, capsys):
    monkeypatch.setattr(turns, "_MOST_POSTING", 0)
    model, heard = ruler(12)[0], []
    assert model.solve("tb2lp", time_limit=1, verbose=True, on_progress=heard.append)
    assert heard[-1].nodes > 0 and heard[-1].lower_bound < model.objective_value() <= heard[-1].cost
    assert capsys.readouterr().out.endswith("| feasible\n")
