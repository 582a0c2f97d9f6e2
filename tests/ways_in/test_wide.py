"""Integers without a useful domain: rules bound them, and what rests on a guess is never called proved."""

import random

import cpmpy as cp
import pytest

from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.translation import cases, narrowing
from tb2lp.translation.narrowing import EmptyError, Narrowing
from tb2lp.translation.presolve import Presolved
from tests.ways_in.test_finite_domain import costs_by_enumeration, random_program

A, B, C = 1_803_970_800, 1_803_974_400, 9_000_000_000_000

RULES = {
    f"table([x, r], [| {A}, 1 | {B}, 2 | {C}, 3 |]) /\\ r != 1": (B, C),
    f"table([r, x + 5, s], [| 1, {A}, 1 | 2, {-B}, 2 |])": (-B - 5, A - 5),
    f"table([x, r], [| {A}, 1 | {B}, 2 |]) \\/ table([x, s], [| {-C}, 1 |])": (-C, B),
    "regular([r, x], 2, 3, [| 2, 0, 0 | 0, 2, 2 |], 1, {2})": (2, 3),
    "x = 5 \\/ x = 20000000": (5, 20_000_000),
    f"x = {-C} \\/ x = {C}": (-C, C),
    f"(x >= {A} /\\ x <= {A + 9}) \\/ (x >= {C} /\\ x < {C + 9})": (A, C + 8),
    f"x = {A} + r \\/ x = {-B} * s": (-3 * B, A + 3),
    f"x = if r = 1 then {A} elseif s = 2 then {B} + r else {-A} endif": (-A, B + 3),
    f"if r = 1 then x = {A} elseif s = 2 then x = {B} else x in {C}..{C + 4} endif": (A, C + 4),
    f"forall(i in 1..3)(r = i -> x = {A} * i)": (A, 3 * A),
    f"forall(i, j in 1..3)(r = i /\\ s = j -> x = {A} * i + j)": (A + 1, 3 * A + 3),
    f"forall(i in 1..3)((r = i -> x >= {A} * i) /\\ (r = i -> x <= {B} * i))": (A, 3 * B),
    f"x = [{B}, {A}, {C}][r]": (A, C),
    f"[x, x - 7, x + {A}][r] = {B}": (B - A, B + 7),
    f"max(x, {A}) <= {B} /\\ min(x, {C}) >= {A - 4}": (A - 4, B),
    f"x in {{{A}, {B}}} \\/ x in {-B}..{9 - B}": (-B, B),
    f"member([{A}, {B} + r], x)": (A, B + 3),
    f"x div 3600 = {A // 3600}": (A, A + 3599),
    f"x * r = {6 * A}": (2 * A, 6 * A),
    f"abs(x - {B}) <= 3 xor x = {-A}": (-A, B + 3),
    f"count([x, x - 1, r], {A}) >= 1": (A, A + 1),
    f"let {{var int: y}} in (y = {A} \\/ y = {B}) /\\ (x = y + 1 \\/ x = 2 * y)": (A + 1, 2 * B),
}


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_bounds_a_var_int(minizinc, tmp_path, rule):
    for goal, best in zip(("minimize", "maximize"), RULES[rule], strict=True):
        (tmp_path / "m.mzn").write_text(
            'include "globals.mzn"; var int: x; var 1..3: r; var 1..3: s;\n'
            f'constraint {rule}; solve {goal} x; output ["\\(x)\\n"];'
        )
        finished = minizinc("--solver", "tb2lp", tmp_path / "m.mzn")
        assert finished.stdout.split() == [str(best), "-" * 10, "=" * 10], finished.stderr


def bounded(x, r):
    return {
        "table": cp.Table([x, r], [[A, 1], [C, 2]]),
        "short table": cp.ShortTable([x, r], [[A, "*"], [C, 2]]),
        "automaton": cp.Regular([r, x], [(0, 1, 1), (1, A, 2), (1, C, 2)], 0, [2]),
        "disjunction": (x == A) | (x == C),
        "if-then-else": cp.IfThenElse(r == 1, x == A, (x >= C - 9) & (x <= C)),
        "implications": [(r == 1).implies(x == A), (r > 1).implies(x == C)],
        "membership": cp.InDomain(x, [A, C]) | (x == B),
        "exclusion": (x == C) ^ (x == A),
    }


@pytest.mark.parametrize("reach", [10**13, 2**62, 10**30])
@pytest.mark.parametrize("name", bounded(*cp.intvar(0, 1, shape=2)))
def test_a_rule_bounds_a_huge_variable(name, reach):
    x, r = cp.intvar(-reach, reach), cp.intvar(1, 3)
    for sign, best in ((1, A), (-1, C)):
        model = cp.Model(bounded(x, r)[name], minimize=sign * x)
        assert not Presolved(CPM_tb2lp(model).native_model, enumerating=False, floored=True).wide
        assert model.solve("tb2lp") and (x.value(), model.status().exitstatus.name) == (best, "OPTIMAL")


def test_many_cases_and_long_chains_of_them_are_bounded():
    x, r = cp.intvar(-(2**62), 2**62), cp.intvar(0, 1999)
    many = cp.Model([(r == at).implies(x == A + 10**9 * at) for at in range(2000)])
    y = cp.intvar(-(2**62), 2**62, shape=500)
    chain = cp.Model([(y[at] == y[at + 1] + 3) | (y[at] == y[at + 1] - 5) for at in range(499)])
    chain += (y[-1] == A) | (y[-1] == B)
    for model in (many, chain):
        assert not Presolved(CPM_tb2lp(model).native_model, enumerating=False, floored=True).wide


def test_a_domain_far_beyond_64_bits_is_not_taken_for_empty():
    x = cp.intvar(10**30, 10**30 + 5)
    solver = CPM_tb2lp(cp.Model(x >= 10**30 + 5))
    assert solver.solve() and x.value() == 10**30 + 5


def test_the_best_cost_bounds_what_no_rule_does():
    start = cp.intvar(A, 2**62, shape=3)
    model = cp.Model(cp.NoOverlap(start, [5, 3, 4]), minimize=cp.sum(start))
    assert model.solve("tb2lp") and model.status().exitstatus.name == "OPTIMAL"
    assert model.objective_value() == 3 * A + 3 + 7


def test_an_optimum_beyond_the_guess_is_found_where_the_search_can_hold_it():
    x, y = cp.intvar(0, 10**15, shape=2)
    model = cp.Model(x + 2 * y <= 10**15, x % 2 == 0, x != y, maximize=x + y)
    assert model.solve("tb2lp") and (x.value(), model.status().exitstatus.name) == (10**15, "OPTIMAL")


def test_nothing_is_proved_by_a_guess():
    x, y = cp.intvar(-(2**70), 2**70, shape=2)
    for model, status in (
        (cp.Model(x != y, x + y != 0, maximize=x - 2 * y), "FEASIBLE"),
        (cp.Model(2 * x - 3 * y == 10**12 + 1), "UNKNOWN"),
    ):
        with pytest.warns(UserWarning, match="not all values"):
            model.solve("tb2lp")
        assert model.status().exitstatus.name == status


def test_narrowing_by_cases_loses_no_solution(monkeypatch):
    monkeypatch.setattr(cases, "HUGE", 1)
    monkeypatch.setattr(narrowing, "MOST_NARROW", 1)
    gains = 0
    for seed in range(600):
        rows = [*costs_by_enumeration(program := random_program(random.Random(seed)))]
        try:
            plain = (state := Narrowing(program)).domains()
            cases.narrow_by_cases(state)
        except EmptyError:
            assert not rows, seed
            continue
        domains = state.domains()
        assert all(
            own.holds(value) for row in rows for own, value in zip(domains.values(), row, strict=True)
        ), seed
        gains += domains != plain
    assert gains > 50
