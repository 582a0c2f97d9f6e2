"""Random nested rules cost what plain Python says, on every assignment and by every path."""

import itertools
import math
import os
from fractions import Fraction

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tb2lp
from tb2lp.functions.formula import SoftFormula
from tests.language.expressions import DOMAINS, Rule, conditions, empty_model, rules, sums

ASSIGNMENTS = [dict(zip(DOMAINS, values, strict=True)) for values in itertools.product(*DOMAINS.values())]
FACTOR = int(os.environ.get("TB2LP_EXAMPLES", "1"))


def examples(count):
    return settings(
        max_examples=count * FACTOR,
        deadline=None,
        derandomize=FACTOR == 1,
        suppress_health_check=[*HealthCheck],
    )


def stated(chosen, maximize=False):
    """Return the model, and the objective of each assignment by plain Python."""
    model = empty_model(maximize=maximize)
    for number, rule in enumerate(chosen):
        rule.add_to(model, f"rule {number}")
    return model, [
        sum(rule.cost(values) for rule in chosen) * (-1 if maximize else 1) for values in ASSIGNMENTS
    ]


def as_read(variable, value):
    return variable.position(value if isinstance(value, str) or not variable.labels else f"v{value}")


@examples(400)
@given(rules(4), st.booleans())
def test_cost_agrees_on_every_assignment(rule, maximize):
    model, costs = stated([rule], maximize)
    assert [model.cost(values) for values in ASSIGNMENTS] == costs
    assert len(model.variables) == len(DOMAINS)


@examples(150)
@given(st.lists(rules(), min_size=1, max_size=3), st.booleans())
def test_a_written_file_agrees_on_every_assignment(tmp_path_factory, chosen, maximize):
    model, costs = stated(chosen, maximize)
    path = tmp_path_factory.getbasetemp() / "rules.cfn"
    model.write(path)
    read = tb2lp.read(path)
    positions = [[as_read(one, values[one.name]) for one in read.variables] for values in ASSIGNMENTS]
    assert [*map(read.cost_at, positions)] == costs
    best = (max if maximize else min)(costs)
    assert read.solve().cost == (None if math.isinf(best) else best)


@examples(150)
@given(
    st.lists(rules(), min_size=1, max_size=3),
    st.booleans(),
    st.sampled_from([{}, {"disable": ["local-search"]}]),
)
def test_solve_finds_the_optimum_and_lists_each_solution_once(chosen, maximize, options):
    model, costs = stated(chosen, maximize)
    finite = {
        tuple(values.values()): cost
        for values, cost in zip(ASSIGNMENTS, costs, strict=True)
        if not math.isinf(cost)
    }
    seen = []
    result = model.solve(on_solution=seen.append, **options)
    assert result.cost == (max if maximize else min)(finite.values(), default=None)
    assert all(found.cost == finite[tuple(found.values.values())] for found in seen)
    if finite:
        assert result.costs == {f"rule {at}": rule.cost(result.values) for at, rule in enumerate(chosen)}
    listed = model.solve(all_solutions=True).solutions
    assert sorted((tuple(one.values.values()), one.cost) for one in listed) == sorted(finite.items())


@examples(60)
@given(
    st.builds(Rule, st.just("require"), conditions(4), st.none())
    | st.builds(Rule, st.just("add_cost"), sums(4), st.none())
)
def test_the_helpers_neither_forbid_nor_cheapen_any_assignment(rule):
    model, costs = stated([rule])
    for function in model.functions:
        if isinstance(function, SoftFormula):
            tb2lp.check_function(function, trials=3)
    for values, cost in zip(ASSIGNMENTS, costs, strict=True):
        result = model.solve(fixed=values, initial_solution=values)
        assert result.cost == (None if cost == math.inf else cost)
        assert result.lower_bound == result.cost


@examples(100)
@given(sums(3), conditions(3), st.sampled_from(ASSIGNMENTS))
def test_a_result_evaluates_sums_and_conditions(total, condition, values):
    model = empty_model()
    result, variables = model.solve(fixed=values), {one.name: one for one in model.variables}
    assert Fraction(result[total.make(variables)]) == total.value(values)
    assert result[condition.make(variables)] is bool(condition.value(values))


@examples(100)
@given(st.lists(st.tuples(conditions(2), st.integers(0, 6)), min_size=3, max_size=10))
def test_a_conflict_is_infeasible_and_minimal(named):
    model = empty_model()
    for line, (condition, name) in enumerate(named, 1):
        code = compile("\n" * (line - 1) + "model.require(made, name=name)", "rules.py", "exec")
        made = condition.make({one.name: one for one in model.variables})
        exec(code, {"model": model, "made": made, "name": str(name)})

    def holds(chosen):
        return any(all(condition.value(values) for condition, _ in chosen) for values in ASSIGNMENTS)

    conflict = model.find_conflict()
    assert bool(conflict) != holds(named)
    if conflict:
        clashing = [named[rule.line - 1] for rule in conflict.rules]
        assert conflict.minimal and not holds(clashing)
        assert [(rule.name, rule.file) for rule in conflict.rules] == [
            (str(n), "rules.py") for _, n in clashing
        ]
        assert all(holds(clashing[:at] + clashing[at + 1 :]) for at in range(len(clashing)))
        for spared in conflict.names:
            assert holds([pair for pair in named if str(pair[1]) in {*conflict.names} - {spared}])
