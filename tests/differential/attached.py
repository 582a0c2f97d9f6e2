"""Attaches functions to networks with tight bounds, hard tables, gains and small scopes."""

import math
from collections import Counter
from fractions import Fraction
from random import Random

import tb2lp
from tests.differential.isolation import isolated
from tests.differential.stock_models import StockModel, random_domains, table
from tests.functions.samples import KINDS, random_function


def _network(rng):
    count = rng.randint(1, 5)
    domains = random_domains(rng, count)
    if rng.random() < 0.1 and count <= 3:
        domains = [list(range(round(1100 ** (1 / max(2, count))) + 1))] * count  # Too large for a table.
    model = StockModel(domains, rng.choice((0, 0, 2)), rng.choice((None, 1000, 30, 12, 6)))
    most, forbidden = rng.choice((5, 9, 35)), rng.choice((0, 0.1))
    for _ in range(rng.randint(0, 4)):
        scope = rng.sample(range(count), rng.randint(1, min(count, 4)))
        model.terms.append(table(rng, model, scope, 0, most, forbidden))
    return model


def _attach_and_solve(seed):
    rng = Random(seed)
    model, tally = _network(rng), Counter()
    cfn, functions = model.build(), []
    variables = list(tb2lp.cfn_variables(cfn).values())
    weights = (1, 3, 20, math.inf, *[Fraction(1, 4)] * bool(model.resolution))
    consistency = rng.choice(("auto", "auto", "gac", "fdgac", "edgac"))
    for _ in range(rng.randint(1, 3)):
        scope = variables if rng.random() < 0.7 else variables[:2]
        kinds = rng.choice((KINDS, KINDS, ["wregular-signed"]))
        added = [random_function(rng, scope, kinds, weights)] * rng.choice((1, 1, 1, 7))
        try:
            tb2lp.attach(cfn, added, consistency=consistency, conjoin=rng.choice(("auto", "none")))
            functions += added
        except tb2lp.ModelError as error:
            if "bound forbids" not in str(error):
                raise
            tally["refused gains"] += 1
    bound = math.inf if model.bound is None else model.bound

    def cost(values):
        """A table's cost that reaches the bound forbids its tuple."""
        cells = [own([values[at] for at in scope]) for _, _, scope, own in model.terms]
        seen = [
            one.domain[at] if isinstance(one.domain[0], str) else at
            for one, at in zip(variables, values, strict=True)
        ]
        total = sum(cells) + sum(own.cost([seen[one.index] for one in own.scope]) for own in functions)
        return total if max([total, *cells]) < bound else math.inf

    optimum, found = min(map(cost, model.tuples())), cfn.Solve()
    tally["infeasible" if found is None else "solved"] += 1
    right = optimum == math.inf if found is None else found[1] == cost(found[0]) == optimum
    return tally, None if right else f"{found} for {optimum}, under {consistency} and the bound {bound}"


def examine(seed, tally):
    """Return what is wrong with the network of `seed`, or None."""
    answer = isolated(_attach_and_solve, seed)
    if isinstance(answer, ChildProcessError):
        return str(answer)
    tally.update(answer[0])
    return answer[1]
