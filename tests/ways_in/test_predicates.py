"""Each predicate of FlatZinc has just the solutions that its definition in plain Python has."""

import itertools
import math
import operator
import random
from collections import Counter

import pytest

from tb2lp.minizinc.predicates import PREDICATES
from tb2lp.minizinc.reader import parse
from tb2lp.translation.solving import Solving


def quotient(a, b):
    return math.trunc(a / b)


def power(a, b, c):
    return a**b == c if b >= 0 else a != 0 and quotient(1, a**-b) == c


def path_cost(word, states, symbols, targets, state, ends, costs):
    symbols, total = sorted(symbols) if isinstance(symbols, set) else range(1, symbols + 1), 0
    for letter in word:
        if letter not in symbols or not state:
            return None
        cell = (state - 1) * len(symbols) + symbols.index(letter)
        state, total = targets[cell], total + costs[cell]
    return total if state in ends else None


def regular(*args):
    return path_cost(*args, [0] * len(args[3])) is not None


def cumulative(starts, durations, demands, most):
    tasks = list(zip(starts, durations, demands, strict=True))
    return all(
        sum(max(0, use) for at, span, use in tasks if at <= time < at + span) <= most for time in range(-9, 9)
    )


def table(items, cells):
    return items in [cells[at : at + len(items)] for at in range(0, len(cells), len(items))]


def element(index, items, result):
    return 1 <= index <= len(items) and items[index - 1] == result


def bin_loads(loads, bins, weights, first):
    places = range(first, first + len(loads))
    totals = [sum(weight for own, weight in zip(bins, weights, strict=True) if own == at) for at in places]
    return set(bins) <= set(places) and loads == totals


def inverse(forth, first, back, first_back):
    return set(enumerate(forth, first)) == {(value, at) for at, value in enumerate(back, first_back)}


SIDES = {name: getattr(operator, name) for name in ("eq", "ne", "le", "lt", "ge", "gt")}
DEFINITIONS = {
    **{f"{kind}_{name}": side for name, side in SIDES.items() for kind in ("int", "bool")},
    **{
        f"{kind}_lin_{name}": lambda factors, terms, total, side=side: side(
            sum(map(operator.mul, factors, terms)), total
        )
        for name, side in SIDES.items()
        for kind in ("int", "bool")
    },
    **{f"array_{kind}_element": element for kind in ("int", "var_int", "bool", "var_bool")},
    "int_plus": lambda a, b, c: a + b == c,
    "int_times": lambda a, b, c: a * b == c,
    "int_div": lambda a, b, c: b != 0 and quotient(a, b) == c,
    "int_mod": lambda a, b, c: b != 0 and math.fmod(a, b) == c,
    "int_pow": power,
    "int_pow_fixed": power,
    "int_abs": lambda a, b: abs(a) == b,
    "int_max": lambda a, b, c: max(a, b) == c,
    "int_min": lambda a, b, c: min(a, b) == c,
    "array_int_maximum": lambda most, items: most == max(items),
    "array_int_minimum": lambda least, items: least == min(items),
    "set_in": lambda a, values: a in values,
    "bool2int": operator.eq,
    "bool_not": operator.ne,
    "bool_and": lambda a, b, c: a & b == c,
    "bool_or": lambda a, b, c: a | b == c,
    "bool_xor": lambda a, b, c: a ^ b == c,
    "array_bool_and": lambda items, result: all(items) == result,
    "array_bool_or": lambda items, result: any(items) == result,
    "array_bool_xor": lambda items: sum(items) % 2 == 1,
    "bool_clause": lambda some, none: any(some) or not all(none),
    "fzn_all_different_int": lambda items: len(set(items)) == len(items),
    "fzn_alldifferent_except": lambda items, free: all(
        n == 1 or v in free for v, n in Counter(items).items()
    ),
    "fzn_among": lambda count, items, values: count == sum(item in values for item in items),
    "fzn_count_eq": lambda items, value, count: items.count(value) == count,
    "fzn_global_cardinality": lambda items, values, counts: [*map(items.count, values)] == counts,
    "fzn_global_cardinality_low_up": lambda items, *columns: all(
        low <= items.count(value) <= high for value, low, high in zip(*columns, strict=True)
    ),
    "fzn_cumulative": cumulative,
    "fzn_table_int": table,
    "fzn_table_bool": table,
    "fzn_regular": regular,
    "fzn_regular_set": regular,
    "fzn_cost_regular": lambda *args: path_cost(*args[:-1]) == args[-1],
    "tb2lp_bin_packing_load": bin_loads,
    "tb2lp_inverse": inverse,
}


def arguments(name, rng):
    """Return random arguments, in which a string is a variable."""
    size = rng.randint(1, 3)

    def one(kind):
        if kind.isupper():
            return [one(kind.lower()) for _ in range(size)]
        if kind == "s":
            return set(rng.sample(range(-1, 4), 2))
        if kind == "b":
            return rng.choice([True, False, *"pqrpqr"])
        return rng.choice([rng.randint(-1, 3), *"wxyzwxyz"]) if kind == "i" else rng.randint(-1, 2)

    args = [*map(one, PREDICATES[name].signature)]
    if "table" in name:
        args[1] = [rng.choice([False, True] if "bool" in name else [0, 1, 2]) for _ in range(4 * size)]
    if "regular" in name:
        args[1:6] = 3, {0, 2} if "set" in name else 2, [rng.randint(0, 3) for _ in range(6)], 1, {1, 3}
    if "cost" in name:
        args[6] = [rng.randint(-1, 1) for _ in range(6)]
    return args


def spelt(value):
    if isinstance(value, list | set):
        return ("[{}]" if isinstance(value, list) else "{{{}}}").format(", ".join(map(spelt, value)))
    return str(value).lower()


def given(value, values):
    if isinstance(value, list):
        return [given(item, values) for item in value]
    return values[value] if isinstance(value, str) else value


def test_every_predicate_has_a_definition():
    assert DEFINITIONS.keys() == PREDICATES.keys()


def listed(text, finite_domain):
    model, found = parse([text.encode()]), []
    terms = [output.terms[0] for output in model.outputs]

    def note(now):
        found.append(tuple(now.values[term] for term in terms))

    assert (
        Solving(model.program, {}, on_solution=note, distinct=terms, finite_domain=finite_domain)
        .run()
        .complete
    )
    return sorted(found)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_the_solutions_and_an_optimum_are_those_of_the_definition(name):
    rng = random.Random(name)
    for suffix in ["", "", "", "_reif", "_reif", "_imp"]:
        args = arguments(name, rng)
        domains = {one: sorted(rng.sample(range(-2, 4), 4)) for one in "wxyz"} | dict.fromkeys("pqrt", (0, 1))
        domains = {one: own for one, own in domains.items() if repr(one) in repr(args) or one in "tw"}
        declarations = "".join(
            f"var {'bool' if one in 'pqrt' else spelt(set(own))}: {one} :: output_var;\n"
            for one, own in domains.items()
        )
        text = f"{declarations}constraint {name}{suffix}({spelt(args + ['t'] * bool(suffix))[1:-1]});\n"
        expected = set()
        for row in itertools.product(*domains.values()):
            values = dict(zip(domains, row, strict=True))
            holds = DEFINITIONS[name](*given(args, values))
            if {"": holds, "_reif": holds == values["t"], "_imp": holds >= values["t"]}[suffix]:
                expected.add(row)

        for finite_domain in (False, True):
            assert listed(f"{text}solve satisfy;", finite_domain) == sorted(expected), text

        factors = [rng.randint(-5, 5) for _ in domains]
        cost = f"var int: cost;\nconstraint int_lin_eq({[*factors, -1]}, {spelt([*domains, 'cost'])}, 0);\n"
        program = parse([f"{text}{cost}solve minimize cost;".encode()]).program
        least = min((sum(map(operator.mul, factors, row)) for row in expected), default=None)
        for finite_domain in (False, True):
            best = Solving(program, {}, finite_domain=finite_domain).run()
            assert (best.complete, best.cost) == (True, least), text + cost
