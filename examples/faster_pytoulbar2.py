"""Car sequencing in pytoulbar2, first with its own global functions and then with tb2lp's, attached."""

import random
import time

import pytoulbar2

import tb2lp

TYPES = range(5)
ORDERS = [3, 3, 4, 2, 3]  # Cars of each type.
SLOTS = [f"slot{number}" for number in range(sum(ORDERS))]
OPTIONS = [([0, 1], 1, 2), ([1, 2, 3], 2, 3), ([0, 4], 1, 3), ([2, 4], 2, 5), ([3], 1, 5)]
"""The types that need an option, and how many of them its station can take in how many slots."""

WINDOWS = [
    (SLOTS[first : first + length], types, most)
    for types, most, length in OPTIONS
    for first in range(len(SLOTS) - length + 1)
]
OVERLOAD = 5  # The cost of each car too many in a window.
MISCOUNT = 10  # The cost of each car more or less than ordered.


def assembly_line() -> pytoulbar2.CFN:
    """Return the part that both versions share: the slots, and the cost of each type in each slot."""
    cfn, draw = pytoulbar2.CFN(10_000), random.Random(0)
    for slot in SLOTS:
        cfn.AddVariable(slot, TYPES)
        cfn.AddFunction([slot], [draw.randint(0, 9) for _ in TYPES])
    return cfn


def stock() -> pytoulbar2.CFN:
    cfn = assembly_line()
    orders = [[kind, cars, cars] for kind, cars in enumerate(ORDERS)]
    cfn.AddGlobalFunction(SLOTS, "sgcc", "dec", MISCOUNT, len(orders), orders)
    for slots, types, most in WINDOWS:
        cfn.AddGlobalFunction(slots, "samong", "var", OVERLOAD, 0, most, len(types), types)
    return cfn


def attached() -> pytoulbar2.CFN:
    cfn = assembly_line()
    variable = tb2lp.cfn_variables(cfn)
    orders = {kind: (cars, cars) for kind, cars in enumerate(ORDERS)}
    demand = tb2lp.SoftGlobalCardinality([variable[slot] for slot in SLOTS], orders, "val", weight=MISCOUNT)
    amongs = [
        tb2lp.SoftAmong([variable[slot] for slot in slots], types, 0, most, weight=OVERLOAD)
        for slots, types, most in WINDOWS
    ]
    tb2lp.attach(cfn, demand, amongs)  # In one call, so that they share an LP.
    return cfn


def main() -> None:
    for build in (stock, attached):
        start = time.perf_counter()
        cfn = build()
        _, optimum, _ = cfn.Solve()
        seconds = time.perf_counter() - start
        print(f"{build.__name__:8}  optimum {optimum:g}  backtracks {cfn.GetNbBacktracks()}  {seconds:.2f} s")


if __name__ == "__main__":
    main()
