"""Fuzzes the FlatZinc reader with edits of valid files: `python -m tests.ways_in.fuzz [SECONDS]`.

A file is either refused with a line, or gives a program whose optimum is the one that enumeration finds.
"""

import itertools
import math
import random
import re
import sys
import time
from io import BytesIO
from pathlib import Path

import tb2lp
from tb2lp.formats.text import read_lines
from tb2lp.minizinc.float_predicates import FLOAT_PREDICATES
from tb2lp.minizinc.predicates import PREDICATES
from tb2lp.minizinc.reader import parse
from tb2lp.translation.solving import Solving
from tb2lp.translation.terms import evaluate, reachable

CORPUS = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("samples/*.fzn"))]

_WORDS = (
    "0 1 2 3 -1 -0 +1 32768 2147483648 9223372036854775807 99999999999999999999 0.5 1e9 "
    "1e300 1e-200 1.4142135623730951 0x 0o9 "
    "1..0 1..3 .. . - "
    '{ } {} [ ] [] ( ) " "" : :: , ; = % /* é true false var array of set int bool float constraint solve '
    "satisfy maximize predicate output_var output_array a b c p grid"
)
_PIECES = [word.encode() for word in _WORDS.split()]
_TOKEN = re.compile(rb"-?\w+|\S")


def edited(rng):
    content = rng.choice(CORPUS)
    for _ in range(rng.choice((1, 1, 2, 3))):
        tokens = list(_TOKEN.finditer(content))
        kinds = [
            tokens,
            [one for one in tokens if one[0][-1:].isdigit()],
            [one for one in tokens if len(one[0]) == 1],
        ]
        start, end = rng.choice(rng.choice(kinds)).span()
        edits = (
            rng.choice(_PIECES),
            rng.choice(_PIECES) + b" " + content[start:end],
            str(rng.randint(-1, 4)).encode(),
            rng.choice(tokens)[0],
            rng.choice([*PREDICATES, *FLOAT_PREDICATES]).encode(),
            rng.randbytes(rng.randrange(3)),
        )
        content = content[:start] + rng.choice(edits) + content[end:]
    return content


def check(content):
    """Return whether `content` is a valid file."""
    try:
        program = parse(read_lines(BytesIO(content))).program
    except tb2lp.FormatError as error:
        assert 1 <= error.line <= len(content.splitlines())
        return False
    try:
        outcomes = [Solving(program, {"time_limit": 10}, finite_domain=way).run() for way in (True, False)]
    except tb2lp.LimitError:
        return True
    domains = [one.possible for one in program.unknowns]
    if math.prod(domain.size for domain in domains) <= 1000:
        order, costs = reachable(program.roots()), []
        for row in itertools.product(*(domain.values() for domain in domains)):
            values = evaluate(order, dict(zip(program.unknowns, row, strict=True)))
            if all(domain.holds(values[term]) for term, domain in program.requirements.items()):
                costs.append(values[program.objective] if program.objective else 0)
        assert {(one.complete, one.cost) for one in outcomes} == {(True, min(costs, default=None))}
    return True


def fuzz(examples, seed):
    """Check `examples` files, and return for each whether it was valid."""
    rng, outcomes = random.Random(seed), []
    for _ in range(examples):
        content = edited(rng)
        try:
            outcomes.append(check(content))
        except Exception as error:
            error.add_note(repr(content))
            raise
    return outcomes


if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[1] if len(sys.argv) > 1 else 600)
    checked = []
    while time.monotonic() < end:
        checked += fuzz(200, time.time_ns())
    print(f"{len(checked)} files, {sum(checked)} of them valid, and no failure")
