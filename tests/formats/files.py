"""Small files as text, and ways to compare the models that they give."""

import io
import math

import tb2lp
from tests.functions.oracles import tuples_of


def parse(text, format):
    return tb2lp.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), format)


def wcsp(*functions, sizes=(3, 3, 3, 3), bound=1000):
    """Return a .wcsp file whose first function is on line 3."""
    header = f"test {len(sizes)} {max(sizes)} {len(functions)} {bound}"
    return "\n".join([header, " ".join(map(str, sizes)), *functions, ""])


def cfn(*functions, variables="a: 3, b: 3, c: 3, d: 3", mustbe="<1000"):
    """Return a .cfn file whose first function is on line 3."""
    header = f'{{problem: {{name: test, mustbe: "{mustbe}"}},\nvariables: {{{variables}}}, functions: {{'
    return "\n".join([header, *functions, "}}", ""])


def costs(model):
    """Return the cost of each tuple, in order."""
    return [model.cost(values) for values in tuples_of(model.variables)]


def solution_costs(model):
    """Return the sorted costs of the tuples that beat the bound: what no renumbering of values changes."""
    sign = -1 if model.maximize else 1
    bound = math.inf if model.bound is None else sign * model.bound
    return sorted(cost for cost in costs(model) if sign * cost < bound)


# Each keyword with a linear form, on four variables over 0..2: the .wcsp parameters, the .cfn parameters,
# a tuple, and its cost worked out from the definition.
AUTOMATON = "3 1 0 1 2 3 0 0 0 0 1 1 1 2 2"
AUTOMATON_KEYS = "nb_states: 3, starts: [0], ends: [2], transitions: [[0,0,0], [0,1,1], [1,2,2]]"
BOUNDS, BOUNDS_KEY = "2 0 0 1 1 2 4", "bounds: [[0,0,1], [1,2,4]]"
KEYWORD_CASES = [
    ("salldiff var 2", "metric: var, cost: 2", (0, 0, 0, 1), 4),
    ("salldiff dec 2", "metric: dec, cost: 2", (0, 0, 0, 1), 6),
    ("salldiff decbi 2", "metric: decbi, cost: 2", (0, 0, 0, 0), 12),
    ("salldiffdp var 2", "metric: var, cost: 2", (0, 0, 0, 0), 6),
    ("salldiffkp hard 1000", "metric: hard, cost: inf", (0, 1, 2, 2), math.inf),
    ("walldiff quad 2", "metric: quad, cost: 2", (0, 0, 0, 1), 8),
    ("walldifferent hard 2", "metric: hard, cost: 2", (0, 0, 0, 1), 2),
    ("alldiff 1 0 0", "exceptedvalues: [0], deltacosts: []", (0, 0, 1, 2), 0),
    ("alldiff 1 0", "exceptedvalues: [0], deltacosts: []", (0, 0, 1, 1), math.inf),
    (f"sgcc var 1 {BOUNDS}", f"metric: var, cost: 1, {BOUNDS_KEY}", (0, 0, 0, 0), 3),
    (f"sgcc dec 1 {BOUNDS}", f"metric: dec, cost: 1, {BOUNDS_KEY}", (0, 0, 0, 0), 5),
    ("sgcc wdec 9 2 0 0 1 2 3 1 2 4 5 7", "metric: wdec, cost: 9, bounds: [[0,0,1,2,3], [1,2,4,5,7]]",
     (0, 0, 0, 0), 19),
    (f"sgccdp var 1 {BOUNDS}", f"metric: var, cost: 1, {BOUNDS_KEY}", (0, 0, 0, 0), 3),
    (f"sgcckp hard 1000 {BOUNDS}", f"metric: hard, cost: 1000, {BOUNDS_KEY}", (0, 1, 1, 2), 0),
    (f"wgcc quad 1 {BOUNDS}", f"metric: quad, cost: 1, {BOUNDS_KEY}", (0, 0, 0, 0), 13),
    (f"gcc {BOUNDS} 0", f"{BOUNDS_KEY}, deltacosts: []", (0, 1, 2, 2), math.inf),
    ("segcc val 1 2 0 1 2 0 2 1 3", "metric: val, cost: 1, vars: [a, b], counters: [[0, c], [1, 3]]",
     (0, 0, 1, 2), 3),
    ("segcc var 1 2 0 1 2 0 2 1 3", "metric: var, cost: 1, vars: [0, 1], counters: [[0, 2], [1, 3]]",
     (0, 0, 1, 2), 2),
    ("ssame 3 2 2 0 2 1 3", "cost: 3, vars1: [a, c], vars2: [1, 3]", (0, 1, 2, 0), 3),
    ("wsame lin 3", "metric: lin, cost: 3", (0, 1, 2, 0), 6),
    ("wsamegcc lin 3 1 2 1 1", "metric: lin, cost: 3, bounds: [[2,1,1]]", (0, 1, 2, 0), 9),
    ("samong var 5 1 2 2 0 2", "metric: var, cost: 5, min: 1, max: 2, values: [0,2]", (0, 2, 2, 1), 5),
    ("samongdp var 5 3 4 1 1", "metric: var, cost: 5, min: 3, max: 4, values: [1]", (0, 2, 2, 1), 10),
    ("wamong quad 5 1 1 3 4", "metric: quad, cost: 5, values: [1], min: 3, max: 4", (0, 2, 2, 1), 20),
    ("wvaramong hard 7 1 1", "metric: hard, cost: 7, values: [1]", (1, 1, 1, 1), 7),
    (f"sregular edit 1 {AUTOMATON}", f"metric: edit, cost: 1, {AUTOMATON_KEYS}", (0, 1, 2, 0), 1),
    (f"sregular var 1 {AUTOMATON}", f"metric: var, cost: 1, {AUTOMATON_KEYS}", (0, 1, 2, 0), 3),
    (f"sregulardp var 4 {AUTOMATON}", f"metric: var, cost: 4, {AUTOMATON_KEYS}", (0, 1, 1, 2), 4),
    ("wregular 2 1 0 1 1 1 20 3 0 0 0 2 0 1 1 3 1 2 1 5",
     "nb_states: 2, starts: [[0,1]], ends: [[1,20]], transitions: [[0,0,0,2], [0,1,1,3], [1,2,1,5]]",
     (0, 1, 2, 2), 36),
    ("sgrammar var 4 3 2 0 4 0 1 0 0 2 1 1 0 1 2 1 0 0 0",
     "metric: var, cost: 4, nb_symbols: 3, nb_values: 2, start: 0, terminals: [[1,0], [2,1]], "
     "non_terminals: [[0,1,2], [0,0,0]]", (0, 1, 2, 1), 4),
    ("sgrammardp weight 9 3 2 0 4 2 1 0 1 3 0 1 2 10 2 2 1 2 3 0 0 0 100",
     "metric: weight, cost: 9, nb_symbols: 3, nb_values: 2, start: 0, terminals: [[1,0,1], [2,1,2]], "
     "non_terminals: [[0,1,2,10], [0,0,0,100]]", (0, 1, 0, 1), 126),
    ("max 3 2 0 1 7 2 0 1", "defaultcost: 3, tuples: [[a,1,7], [2,0,1]]", (1, 0, 0, 0), 7),
    ("smaxdp 3 2 0 1 7 2 0 1", "defaultcost: 3, tuples: [[0,1,7], [2,0,1]]", (0, 0, 0, 0), 3),
    ("smin 3 2 0 1 7 2 0 1", "defaultcost: 3, tuples: [[0,1,7], [2,0,1]]", (1, 0, 0, 0), 1),
    ("sslidingsum dec 2 0 2 0 3 1 3 1 3 1 3",
     "metric: dec, cost: 2, weights: [], windows: [[0,3,1,3], [1,3,1,3]]",
     (2, 2, 1, 1), 6),
    ("sslidingsum dec 2 3 0 -1 5 1 1 2 0 0", "metric: dec, cost: 2, weights: [0,-1,5], windows: [[1,2,0,0]]",
     (2, 2, 1, 1), 8),
    ("sdisjunctive val 1 2 1 1 2", "metric: val, cost: 1, durations: [2,1,1,2]", (0, 1, 2, 2), 2),
    ("scumulative val 1 2 2 1 1 2 2 1 1 2",
     "metric: val, cost: 1, capacity: 2, durations: [2,1,1,2], demands: [2,1,1,2]", (0, 1, 2, 2), 2),
    ("wsum lin 2 < 3", 'metric: lin, cost: 2, comparator: "<", to: 3', (0, 1, 2, 2), 6),
    ("wsum lin 2 != 5", 'metric: lin, cost: 2, comparator: "!=", to: 5', (0, 1, 2, 2), 2),
    ("wvarsum quad 2 ==", 'metric: quad, cost: 2, comparator: "=="', (2, 1, 2, 2), 18),
    ("wsumv lin 2 >= 9 2 0 1 4 3 2 -1",
     'metric: lin, cost: 2, comparator: ">=", to: 9, weightedvalues: [[a,1,4], [d,2,-1]]', (1, 0, 0, 2), 12),
    ("woverlap lin 3 == 2", 'metric: lin, cost: 3, comparator: "==", to: 2', (0, 1, 0, 1), 3),
    ("clique 1 1 1 1 1 1 1 2 1 2", "rhs: 1, values: [[1], [1], [1], [1, 2]]", (1, 0, 0, 2), math.inf),
    ("clique 2 1 1 1 1 1 1 2 1 2", "rhs: 2, values: [[1], [1], [1], [1, 2]]", (1, 0, 0, 2), 0),
    ("knapsack 6 2 3 4 5", "capacity: 6, weights: [2,3,4,5]", (1, 1, 2, 2), math.inf),
    ("knapsackv 6 2 0 1 2 3 2 4", "capacity: 6, weightedvalues: [[a,1,2], [d,2,4]]", (1, 1, 2, 2), 0),
    ("knapsackp 6 1 1 2 0 0 2 1 1 2 4", "capacity: 6, weights: [[[1,2]], [], [], [[1,1], [2,4]]]",
     (1, 1, 2, 1), math.inf),
    ("knapsackc 2 1 1 2 1 1 2 0 0 1 2 0 1 1 1",
     "capacity: 2, weights: [[[1,2]], [[1,2]], [], []], groups: [[[a,1], [b,1]]]", (1, 1, 0, 0), math.inf),
    ("conjunction 2 2 0 1 -1 salldiff var 3 3 1 2 3 -1 salldiff dec 5",
     "functions: {{scope: [a,b], type: salldiff, params: {metric: var, cost: 3}}, "
     "g: {scope: [b,c,d], type: salldiff, params: {metric: dec, cost: 5}}}", (1, 1, 1, 1), 18),
]  # fmt: skip


def keyword_files(parameters, params):
    """Return the .wcsp and the .cfn file of one of `KEYWORD_CASES`."""
    function = f"f: {{scope: [a, b, c, d], type: {parameters.split()[0]}, params: {{{params}}}}}"
    return wcsp(f"4 0 1 2 3 -1 {parameters}"), cfn(function)
