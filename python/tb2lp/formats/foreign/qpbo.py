"""Restates a .qpbo file as .cfn, because Toulbar2's own reader prints its costs without their decimals.

The file has the numbers of variables and of entries, then the entries `i j cost`, counted from 1. A negative
number of variables makes their values 1 and -1, not 0 and 1, and one of entries asks for the maximum.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal, InvalidOperation
from typing import TypeAlias

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.names import shown

_ROOM = limits.MAX_COST // 100
"""For the sum of all costs, in units of the last place. Toulbar2 multiplies its bound."""

_Words: TypeAlias = Iterator[tuple[int, bytes]]


def as_cfn(
    runs: Iterable[bytes], factor: Decimal, precision: int | None, warn: Callable[[str], object]
) -> Iterator[bytes]:
    """Yield the .cfn text. Entries off the diagonal count `factor` times. `warn` hears of any rounding."""
    lines = (line for run in runs for line in run.splitlines())
    words = ((number, word) for number, line in enumerate(lines, 1) for word in line.split())
    variables = _integer(words, "its number of variables", limits.MAX_VARIABLES)
    entries = _integer(words, "its number of entries", 2**31)
    costs: dict[tuple[int, ...], Decimal] = {}
    for _ in range(abs(entries)):
        scope = tuple(sorted({_integer(words, "a variable", abs(variables), least=1) - 1 for _ in range(2)}))
        costs[scope] = costs.get(scope, 0) + _cost(words) * (factor if len(scope) == 2 else 1)
    if extra := next(words, None):
        warn(f"line {extra[0]} and the rest are left out, as the file declares {abs(entries)} entries")

    reach = int(sum(map(abs, costs.values()))) + 2
    needed = max((-int(cost.normalize().as_tuple().exponent) for cost in costs.values()), default=0)
    fitting = len(str(_ROOM // reach)) - 1
    if reach > _ROOM:
        raise FormatError(f"the costs add up to more than {_ROOM}")
    digits = max(0, min(needed, fitting, limits.MAX_DIGITS if precision is None else precision))
    if digits < needed and digits != precision:
        warn(f"the costs are rounded to {digits} decimal places")
    bound = reach + (len(costs) if digits < needed else 0)
    mustbe = f">{Decimal(-bound):.{digits}f}" if entries < 0 else f"<{Decimal(bound):.{digits}f}"
    yield f'{{"problem": {{"name": "qpbo", "mustbe": "{mustbe}"}},\n"variables": {{'.encode()
    yield ", ".join(f'"x{index}": 2' for index in range(abs(variables))).encode()
    yield b'},\n"functions": [\n'
    signs = {1: (1, -1), 2: (1, -1, -1, 1)} if variables < 0 else {1: (0, 1), 2: (0, 0, 0, 1)}
    for scope, cost in costs.items():
        cells = ", ".join(f"{sign * cost:z.{digits}f}" for sign in signs[len(scope)])
        yield f'{{"scope": {list(scope)}, "costs": [{cells}]}}\n'.encode()
    yield b"]}\n"


def _next(words: _Words, what: str) -> tuple[int, bytes]:
    if (found := next(words, None)) is None:
        raise FormatError(f"the file ends where it should have {what}")
    return found


def _integer(words: _Words, what: str, most: int, least: int | None = None) -> int:
    line, word = _next(words, what)
    least = -most if least is None else least
    if len(word) > 12 or not word.removeprefix(b"+").removeprefix(b"-").isdigit() or word.startswith(b"+-"):
        raise FormatError(f"a .qpbo file has {what} here, not {shown(word)}", line=line)
    if not least <= int(word) <= most:
        raise FormatError(f"{what} is {int(word)}, which is outside {least}..{most}", line=line)
    return int(word)


def _cost(words: _Words) -> Decimal:
    line, word = _next(words, "a cost")
    try:
        if (cost := Decimal(word.decode("latin-1"))).is_finite() and abs(cost.adjusted()) < 400:
            return cost
    except InvalidOperation:
        pass
    raise FormatError(f"a .qpbo file has a cost here, not {shown(word)}", line=line)
