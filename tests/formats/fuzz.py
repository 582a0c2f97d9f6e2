"""Fuzzes a reader with edits of valid files: `python -m tests.formats.fuzz wcsp|cfn [SECONDS]`.

A file is either refused with a line, or gives a model that survives being written and read again.
"""

import math
import re
import sys
import time
from pathlib import Path

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st

import tb2lp
from tb2lp.formats.cfn.writer import cfn_text
from tb2lp.formats.lookup import KEYWORDS
from tb2lp.formats.wcsp.writer import wcsp_text
from tests.formats.files import KEYWORD_CASES, keyword_files, parse, solution_costs

_PAIRS = [keyword_files(*case[:2]) for case in KEYWORD_CASES]
_FILES = sorted(Path(__file__).parent.glob("*/*"))
CORPUS = {
    format: [pair[at].encode() for pair in _PAIRS]
    + [path.read_bytes() for path in _FILES if path.suffix == f".{format}"] * 10
    for at, format in enumerate(("wcsp", "cfn"))
}

_WORDS = (
    "0 1 2 3 4 -1 -2 -0 +1 127 32767 32768 2147483648 512409557603043100 999999999999999999999 "
    "0.5 -.5 1e9 . - "
    'inf -inf { } [ ] " "" : , # // \\ \\u0000 \\ud800 é var dec wdec edit weight hard lin quad '
    "== != scope costs defaultcost type params problem variables functions mustbe <1.5 >-3 "
    "slinear wcsp conjunction cfn"
)
_PIECES = st.one_of(
    st.sampled_from([word.encode() for word in [*_WORDS.split(), *KEYWORDS]]),
    st.binary(max_size=3),
)
_TOKEN = re.compile(rb'[^\s\[\]{}:,"]+|[\[\]{}:,"]')


@st.composite
def edited_files(draw, format):
    content = draw(st.sampled_from(CORPUS[format]))
    rng = draw(st.randoms(use_true_random=True))
    for _ in range(rng.choice((1, 1, 1, 2, 3))):
        tokens = list(_TOKEN.finditer(content))
        numbers = [token for token in tokens if token[0][-1:].isdigit()]
        if not numbers:
            break
        start, end = rng.choice(rng.choice((tokens, numbers))).span()
        other = rng.choice(CORPUS[format])
        at = rng.randrange(len(other))
        piece = rng.choice((str(rng.randint(-1, 4)).encode(), draw(_PIECES)))
        edits = (
            piece,
            piece,
            piece,
            b"",
            piece + b" " + content[start:end],
            other[at : at + rng.randrange(40)],
        )
        content = content[:start] + rng.choice(edits) + content[end:]
    return content


def check(content, format):
    """Return whether `content` is a valid file."""
    try:
        model = parse(content, format)
    except tb2lp.FormatError as error:
        assert error.line >= 1
        return False
    if math.prod(len(variable.domain) for variable in model.variables) > 200:
        return True
    try:
        text = "".join((cfn_text if format == "cfn" else wcsp_text)(model))
    except tb2lp.LimitError:
        return True
    copy = parse(text, format)
    assert len(copy.native_functions) == len(model.native_functions)
    copy.native_functions = model.native_functions = []
    assert solution_costs(copy) == solution_costs(model)
    return True


def fuzz(format, examples, number):
    """Check `examples` files from the seed `number`, and return for each whether it was valid."""
    outcomes = []

    @seed(number)
    @settings(max_examples=examples, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(edited_files(format))
    def run(content):
        outcomes.append(check(content, format))

    run()
    return outcomes


if __name__ == "__main__":
    end = time.monotonic() + float(sys.argv[2] if len(sys.argv) > 2 else 600)
    checked = []
    while time.monotonic() < end:
        checked += fuzz(sys.argv[1], 1000, time.time_ns())
    print(f"{len(checked)} files, {sum(checked)} of them valid, and no failure")
