"""Assumptions and cores behind CPMpy's interface, against enumeration."""

import itertools
import random

import cpmpy as cp
import pytest
from cpmpy.tools import explain

from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.errors import LimitError
from tb2lp.search.cores import Cores
from tb2lp.translation import assuming


def random_constraint(rng, x, flags):
    a, b, c = rng.sample([*x], 3)
    number = rng.randint(0, 2)
    return rng.choice(
        [
            a == number,
            a < b,
            a + b == c + number,
            a * b > number,
            a // (b + 1) == number,
            cp.AllDifferent(x),
            cp.Count(x, number) >= 2,
            cp.NValue(x) == number + 1,
            cp.cpm_array([a, b, a])[c] == number,
            cp.Table([a, b], [[0, 1], [2, number]]),
            cp.Cumulative([a, b], [1, 2], [a + 1, b + 2], [1, 1], 1),
            (cp.max(x) == number) | rng.choice(flags),
            ~rng.choice(flags),
        ]
    )


def tuples(variables):
    for values in itertools.product(*(range(one.lb, one.ub + 1) for one in variables)):
        for one, value in zip(variables, values, strict=True):
            one._value = bool(value) if one.is_bool() else value
        yield values


def solutions(variables, constraints):
    return [values for values in tuples(variables) if all(one.value() for one in constraints)]


def refuse(*_, **__):
    raise LimitError("too large")


@pytest.mark.parametrize("way", ["clauses", "stuck", "unstated"])
def test_searches_under_assumptions_agree_with_enumeration(way, monkeypatch):
    rng, ask = random.Random(1), Cores._ask
    if way == "stuck":
        monkeypatch.setattr("tb2lp.search.cores._FEW_RULES", 1)
        monkeypatch.setattr(Cores, "_ask", lambda *own: ask(*own) if rng.random() < 0.3 else "unknown")
    elif way == "unstated":
        monkeypatch.setattr(assuming, "Posting", refuse)
    for _ in range(25):
        x, flags = cp.intvar(0, 2, shape=3), [*cp.boolvar(shape=4)]
        rules = [rng.choice((one, ~one)).implies(random_constraint(rng, x, flags)) for one in flags]
        solver, variables = CPM_tb2lp(cp.Model(rules)), [*x, *flags]
        for step in range(3):
            if step == 1:
                rules.append(random_constraint(rng, x, flags))
                solver += rules[-1]
            elif step == 2:
                solver.maximize(cp.sum(x))
                solver.solution_hint(flags, [1, 0, 1, 1])
            every = solutions(variables, rules)

            def under(literals, every=every, flags=flags):
                truths = [(at, 1) for at, one in enumerate(flags) if str(one) in map(str, literals)]
                truths += [(at, 0) for at, one in enumerate(flags) if str(~one) in map(str, literals)]
                return [own for own in every if all(own[3 + at] == truth for at, truth in truths)]

            for _ in range(3):
                assumed = [rng.choice((one, ~one)) for one in rng.choices(flags, k=rng.randint(0, 4))]
                left = under(assumed)
                assert solver.solve(assumptions=iter(assumed)) is bool(left)
                if not left:
                    core = solver.get_core()
                    assert {*map(id, core)} <= {*map(id, assumed)} and not under(core)
                    continue
                assert all(one.value() for one in [*rules, *assumed])
                assert step < 2 or solver.objective_value() == max(sum(own[:3]) for own in left)
        assert solver.solve() is bool(every)


def test_a_core_is_small_and_the_model_is_stated_once(monkeypatch):
    x, flags = cp.intvar(0, 2, shape=50), cp.boolvar(shape=51)
    solver = CPM_tb2lp(cp.Model(flags[:50].implies(x > 0), flags[50].implies(x[7] == 0)))
    assert not solver.solve(assumptions=flags)
    assert solver.get_core() == [flags[7], flags[50]]
    monkeypatch.setattr(assuming, "Posting", None)
    monkeypatch.setattr(assuming.Solving, "run", None)
    assert solver.solve(assumptions=flags[8:]) and x[7].value() == 0
    assert not solver.solve(assumptions=flags[::-1]) and len(solver.get_core()) == 2


def test_a_clash_of_counts_is_named():
    shift = cp.intvar(0, 2, shape=(30, 10))
    rules = [cp.Count(day, duty) >= 10 for day in shift.T for duty in (1, 2)]
    rules.append(cp.Count(shift[:, 6], 0) >= 11)
    assert {*map(id, explain.mus(rules, solver="tb2lp"))} == {id(rules[at]) for at in (12, 13, 20)}


def test_the_tools_that_explain():
    x = cp.intvar(0, 2, shape=3)
    rules = [x[0] == 2, x[1] > 0, x[0] < 2, x[1] < x[2], x[2] < 2]
    clashes = [{str(rules[at]) for at in own} for own in ((0, 2), (1, 3, 4))]
    for tool in (explain.mus, explain.quickxplain):
        assert {*map(str, tool(rules, solver="tb2lp"))} in clashes
    assert {*map(str, explain.optimal_mus(rules, solver="tb2lp", hs_solver="tb2lp"))} == clashes[0]
    for tool, size in ((explain.mss, 3), (explain.mss_grow, 3), (explain.mcs, 2), (explain.mcs_grow, 2)):
        assert len(tool(rules, [], solver="tb2lp")) == size
    found = [(kind, {*map(str, own)}) for kind, own in explain.marco(rules, [], "tb2lp", "tb2lp")]
    assert sorted((own for kind, own in found if kind == "MUS"), key=len) == clashes and len(found) == 8


def test_there_is_a_core_only_after_a_proof():
    x, flag = cp.intvar(0, 3, shape=2), cp.boolvar()
    solver = CPM_tb2lp(cp.Model(flag.implies(cp.sum(x) > 6)))
    for keywords, status in (({"time_limit": 1e-9}, "UNKNOWN"), ({}, "UNSATISFIABLE")):
        with pytest.raises(AssertionError, match="proved unsatisfiable"):
            solver.get_core()
        assert not solver.solve(assumptions=[flag], **keywords)
        assert solver.status().exitstatus.name == status
    assert solver.get_core() == [flag]
    assert solver.solveAll(assumptions=[~flag]) == 16
    with pytest.raises(TypeError, match="Boolean variable"):
        solver.solve(assumptions=[x[0] > 1])


def test_a_hint_for_a_variable_that_the_clauses_leave_out_does_no_harm(monkeypatch):
    monkeypatch.setattr("tb2lp.search.clauses._MOST_VALUES", 10)
    x, flag = cp.intvar(0, 30, shape=2), cp.boolvar()
    solver = CPM_tb2lp(cp.Model(flag.implies(x[0] + x[1] == 50), x[0] * x[1] >= 600))
    solver.solution_hint(x, [30, 30])
    assert solver.solve(assumptions=[flag])
    assert sum(x.value()) == 50 and x[0].value() * x[1].value() >= 600
