"""Small problems for the command's tests, and their costs by enumeration."""

import itertools
import math
import random
from pathlib import Path

import tb2lp

# Its tuples (a, b) gain: (lo, lo) 1.50, (lo, hi) 3.75, (hi, lo) 2.35 and (hi, hi) 0.60.
GAINS_CFN = """{
"problem": {"name": "gains", "mustbe": ">-10.00"},
"variables": {"a": ["lo", "hi"], "b": ["lo", "hi"]},
"functions": {
  "f": {"scope": ["a"], "costs": [0.50, 0.35]},
  "g": {"scope": ["a", "b"], "costs": [1.00, 3.25, 2.00, 0.25]}}
}
"""

# Clauses x1 (3), not x1 (2), x2 (1), not x2 (4), and the hard (not x1 or x2): (0, 0) is best, at 4.
CLAUSES_WCNF = "p wcnf 2 5 100\n3 1 0\n2 -1 0\n1 2 0\n4 -2 0\n100 -1 2 0\n"


def save(name, text):
    Path(name).write_text(text)
    return name


def network(seed, *, functions, variables=6, values=3, density=0.7):
    """Return random unary, binary and ternary tables, with overlapping global functions if asked."""
    rng = random.Random(seed)
    model = tb2lp.Model()
    x = model.add_variables("x", variables, range(values))
    pairs = [pair for pair in itertools.combinations(x, 2) if rng.random() < density]
    for scope in [*([one] for one in x), *pairs, rng.sample(x, 3)]:
        costs = [rng.randrange(10) for _ in range(values ** len(scope))]
        costs[rng.randrange(len(costs))] = math.inf if rng.random() < 0.3 else 0
        model.add_table(scope, costs)
    if functions:
        model.add(
            tb2lp.SoftAllDifferent(rng.sample(x, 4), weight=5),
            tb2lp.SoftAllDifferent(rng.sample(x, 5), "dec", weight=2),
        )
    return model


def costs(model):
    """Return the cost of each allowed tuple of value indices."""
    tuples = itertools.product(*(range(len(variable.domain)) for variable in model.variables))
    return {positions: cost for positions in tuples if not math.isinf(cost := model.cost_at(positions))}


def write_hard_problem(name):
    """Write a problem whose first solution comes at once, and whose proof would take hours."""
    network(0, functions=True, variables=60, values=4, density=0.5).write(name)
    return name


def write_hard_clauses(name):
    rng = random.Random(0)
    clauses = [
        " ".join(str(rng.choice((-1, 1)) * variable) for variable in rng.sample(range(1, 301), 3))
        for _ in range(4000)
    ]
    return save(name, "p cnf 300 4000\n" + "".join(f"{clause} 0\n" for clause in clauses))
