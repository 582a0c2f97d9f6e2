"""A model just inside each stated limit, with its optimum: python -m tests.search.at_limits MAX_DOMAIN"""

import gzip
import io
import math
import sys
from fractions import Fraction

import numpy as np

import tb2lp
from tb2lp import limits

SECONDS = 1


def read(text):
    return tb2lp.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), "wcsp")


def priced(cells):
    model = tb2lp.Model()
    model.add_table([model.add_variable("x", range(len(cells)))], cells)
    return model, min(cells)


def plain(count, size):
    model = tb2lp.Model()
    x = model.add_variables("x", count, range(size))
    model.add_table(x[-1:], {0: 1}, default=2)
    return model, 1


def table():
    model, side = tb2lp.Model(), math.isqrt(limits.MAX_TABLE_CELLS)
    model.add_table(
        model.add_variables("x", 2, range(side)), np.ones((side, side), np.int8) - np.eye(side, dtype=np.int8)
    )
    return model, 0


def form():
    model, side = tb2lp.Model(), math.isqrt(limits.MAX_FORM_SIZE // 2) - 3
    model.add(tb2lp.SoftAllDifferent(model.add_variables("x", side + 1, range(side))))
    return model, 1


def conjunction():
    model, count = tb2lp.Model(), 10_000
    x = model.add_variables("x", count, range(2))
    rules = (limits.MAX_MODEL_SIZE - 2 * count) // (count + 3)
    model.add(tb2lp.SoftAmong(x, [1], lower=1) for _ in range(rules))
    model.add_table(x[:1], [1, 1])
    return model, 1


def coefficient():
    model, half = tb2lp.Model(), limits.MAX_COEFFICIENT // 2
    model.add(
        tb2lp.SoftLinear(model.add_variables("x", 4, range(2)), [half, half - 1, -1, 0], "==", half - 3)
    )
    return model, 1


def file_cells():
    side = 2000
    count = limits.MAX_FILE_CELLS // side**2
    sharers = "".join(f"2 {at} {at + 1} 1 -1\n" for at in range(1, count))
    return read(
        f"p {count + 1} {side} {count} 999\n{f'{side} ' * (count + 1)}\n-2 0 1 1 1\n0 0 0\n{sharers}"
    ), 0


def nesting():
    opening = "2 0 1 -1 conjunction 1\n" * limits.MAX_NESTING
    return read(f"p 2 2 1 9\n1 1\n{opening}2 0 1 -1 salldiff var 3\n"), 3


def expression_depth():
    model = tb2lp.Model()
    x = model.add_array("x", [limits.MAX_EXPRESSION_DEPTH + 1], range(2))
    condition = x[0] == 1
    for at in range(1, len(x)):
        condition = condition & (x[at] == 1) if at % 2 else condition | (x[at] == 1)
    model.require([condition, x[len(x) - 1] == 0])
    model.add_cost(x)
    return model, 2


def parameters():
    count = limits.MAX_PARAMETERS
    return read(f"p 2 2 2 9\n2 2\n2 0 1 -1 samong var 3 2 2 {count} {'1 ' * count}\n1 0 0 1\n1 2\n"), 2


def archive(size, noise):
    comment = b"# " + np.random.default_rng(0).integers(65, 91, noise, np.uint8).tobytes() + b"\n"
    blanks = (b" " * 999 + b"\n") * ((size - noise) // 1000 - 1)
    return read(gzip.compress(b"p 1 2 1 9\n2\n" + comment + blanks + b"1 0 4 0\n", 6)), 4


CASES = {
    "MAX_COST": lambda: priced([limits.MAX_COST - 1, limits.MAX_COST - 2, math.inf]),
    "MAX_DIGITS": lambda: priced([Fraction(3, 10**limits.MAX_DIGITS), Fraction(2, 10**limits.MAX_DIGITS)]),
    "MAX_VARIABLES": lambda: plain(limits.MAX_VARIABLES, 2),
    "MAX_DOMAIN": lambda: priced(list(range(limits.MAX_DOMAIN, 0, -1))),
    "MAX_INTERVAL": lambda: (read(f"p 2 2 1 99\n{f'-{limits.MAX_INTERVAL} ' * 2}\n2 0 1 -1 disj 5 5 9\n"), 0),
    "MAX_VALUES": lambda: plain(limits.MAX_VALUES // limits.MAX_DOMAIN, limits.MAX_DOMAIN),
    "MAX_TABLE_CELLS": table,
    "MAX_FORM_SIZE": form,
    "MAX_MODEL_SIZE": conjunction,
    "MAX_COEFFICIENT": coefficient,
    "MAX_EXPRESSION_DEPTH": expression_depth,
    "MAX_FILE_CELLS": file_cells,
    "MAX_NESTING": nesting,
    "MAX_ARCHIVE_BYTES": lambda: archive(limits.MAX_ARCHIVE_BYTES, 10),
    "MAX_ARCHIVE_RATIO": lambda: archive(limits.MAX_ARCHIVE_BYTES + 10**6, 10**6),
    "MAX_PARAMETERS": parameters,
}


def outcome(name):
    try:
        model, optimum = CASES[name]()
        result = model.solve(time_limit=SECONDS)
    except MemoryError:
        return "memory"
    if result.stopped_by == "time" and (result.lower_bound or 0) <= optimum:
        return "time"
    return "answer" if (result.status, result.cost) == ("optimal", optimum) else repr(result)


if __name__ == "__main__":
    print(outcome(sys.argv[1]))
