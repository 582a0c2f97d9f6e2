"""Regular constraints, tables of tuples and the costs of paths as weighted automata of the catalogue."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from tb2lp.functions.automaton import Automaton
from tb2lp.functions.regular import WeightedRegular
from tb2lp.translation.constraints import Machine
from tb2lp.translation.domains import only
from tb2lp.translation.encoding import Encoder
from tb2lp.translation.terms import Constant, Term
from tb2lp.util.stopping import stoppable
from tb2lp.variables import Variable


def weighted_regular(
    encoder: Encoder,
    word: Sequence[Term],
    machine: Machine,
    *,
    price: Callable[[int, int], int] = lambda state, symbol: 0,
    refusal: int | None = None,
) -> WeightedRegular:
    """Return what charges the `price` of each move, and `refusal` for a word that is not accepted.

    Without a `refusal`, such a word is forbidden.
    """
    scope, symbols = _letters(encoder, word)
    dead = len(machine.moves)
    values: dict[int, list[int]] = {}
    for value, symbol in symbols.items():
        values.setdefault(symbol, []).append(value)
    moves = [
        (state, value, targets.get(symbol, dead), price(state, symbol) if symbol in targets else 0)
        for state, targets in stoppable(enumerate([*machine.moves, {}]))
        for symbol in (targets if refusal is None else values)
        for value in values.get(symbol, ())
    ]
    ends = {} if refusal is None else dict.fromkeys(range(dead + 1), refusal)
    return WeightedRegular(scope, Automaton(dead + 1, [0], ends | dict.fromkeys(machine.ends, 0), moves))


def _letters(encoder: Encoder, word: Sequence[Term]) -> tuple[list[Variable], Mapping[int, int]]:
    """Return a variable for each letter, and the symbol that each value spells.

    Letters that look their symbols up alike, such as the venue of each opponent, need no new variables.
    A fixed letter gets one with a single value.
    """
    scope: dict[Variable, None] = {}
    symbols: dict[int, int] = {}
    fixed: list[tuple[int, int]] = []
    for at, letter in stoppable(enumerate(word)):
        if (linear := encoder.looked_up(letter)) is not None and not linear.terms:
            fixed.append((at, int(linear.constant)))
            continue
        if linear is None or (variable := linear.variable) is None or variable in scope:
            break
        spelt = zip(map(int, variable.domain), map(int, linear.lookup(variable)), strict=True)
        if any(symbols.setdefault(value, symbol) != symbol for value, symbol in spelt):
            break
        scope[variable] = None
    else:
        letters, values = list(scope), {symbol: value for value, symbol in symbols.items()}
        for at, symbol in stoppable(fixed):
            if symbol not in values:
                values[symbol] = max(symbols, default=0) + 1
            symbols[value := values[symbol]] = symbol
            letters.insert(at, encoder.integers.variable(Constant((), value), only(value)))
        return letters, symbols
    scope = {}
    for letter in stoppable(word):
        scope[encoder.variable(letter, scope)] = None
    return list(scope), {int(value): int(value) for variable in scope for value in variable.domain}
