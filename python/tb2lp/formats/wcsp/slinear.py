"""The parts of a .wcsp `slinear` block, whose syntax differs from that of the same keywords outside one."""

from __future__ import annotations

from tb2lp.algebra.costs import Cost
from tb2lp.errors import FormatError
from tb2lp.formats.fields import INTEGER, NATURAL, VALUE, VARIABLE, WEIGHT, Many, Row, Scope, choice
from tb2lp.formats.keywords import BOUNDS, LINEAR, Function, Keywords, Rows, distinct
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.scheduling import SoftDisjunctive
from tb2lp.functions.sliding_sum import SoftSlidingSum
from tb2lp.variables import Value, Variable

PARTS = Keywords(knapsack=LINEAR["knapsack"])

_PRICED = {"metric": choice("def", "var"), "cost": WEIGHT}

PARTS.declare("salldiff", **_PRICED)(lambda scope, _, cost: LINEAR["salldiff"].build(scope, "var", cost))
PARTS.declare("samong", **_PRICED, min=NATURAL, max=NATURAL, values=Many(VALUE))(LINEAR["samong"].build)
PARTS.declare("sgcc", **_PRICED, bounds=BOUNDS)(
    lambda scope, _, *arguments: LINEAR["sgcc"].build(scope, "dec", *arguments)
)
PARTS.declare("ssame", **_PRICED, vars1=Many(VARIABLE), vars2=Many(VARIABLE))(
    lambda scope, _, *arguments: LINEAR["ssame"].build(scope, *arguments)
)


def _member(scope: Scope, place: int, what: str) -> Variable:
    if place >= len(scope):
        raise FormatError(f"{what} is {place}, outside the part's places 0..{len(scope) - 1}")
    return scope[place]


@PARTS.declare("ssum", **_PRICED, min=INTEGER, max=INTEGER, weights=Many(INTEGER))
def _ssum(scope: Scope, _metric: str, cost: Cost, lower: int, upper: int, weights: list[int]) -> Function:
    return SoftSlidingSum(
        scope, [(0, len(scope), lower, upper)], cost, value_weights=dict(enumerate(weights))
    )


@PARTS.declare("segcc", **_PRICED, counter=NATURAL, values=Many(VALUE))
def _segcc(scope: Scope, _metric: str, cost: Cost, counter: int, values: list[Value]) -> Function:
    counted = dict.fromkeys(values, 1)
    amounts = [counted] * len(scope)
    numbers = range(len(_member(scope, counter, "the counter").domain))
    amounts[counter] = {number: counted.get(number, 0) - number for number in numbers}
    return SoftLinear(scope, amounts, "==", 0, cost)


@PARTS.declare("sdisjunctive", **_PRICED, tasks=Many(Row(task=NATURAL, duration=NATURAL)))
def _sdisjunctive(scope: Scope, _metric: str, cost: Cost, tasks: Rows) -> Function:
    durations = distinct(tasks, "the task")
    return SoftDisjunctive(
        [_member(scope, task, "a task") for task in durations], [*durations.values()], cost
    )
