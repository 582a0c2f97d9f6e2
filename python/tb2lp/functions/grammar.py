"""Soft grammar: the scope spells a word of a context-free language."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from operator import or_
from typing import Literal, NamedTuple, TypeAlias

from tb2lp import limits
from tb2lp.algebra.costs import Cost, charge
from tb2lp.errors import LimitError
from tb2lp.forms.form import Expression, LinearForm
from tb2lp.forms.paths import link
from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.parameters import Parameters
from tb2lp.variables import Value

_Span: TypeAlias = tuple[int, int, int]
"""A symbol, the place of the first letter that it derives, and the number of letters."""

_USE_SIZE = 4
"""What one use of a rule adds to a form: a column, and a coefficient for each symbol."""


class Terminal(NamedTuple):
    """The rule `symbol -> value`."""

    symbol: int
    value: Value
    weight: Cost = 0


class Production(NamedTuple):
    """The rule `symbol -> left right`."""

    symbol: int
    left: int
    right: int
    weight: Cost = 0


@dataclass(frozen=True, eq=False, init=False)
class Grammar:
    """A grammar in Chomsky normal form over the symbols `range(symbols)`, which derives from `start`.

    `terminals` are rules (symbol, value) and `productions` are rules (symbol, left, right). Either kind may
    end with a weight.
    """

    symbols: int
    start: int
    terminals: tuple[Terminal, ...]
    productions: tuple[Production, ...]

    def __init__(
        self,
        symbols: int,
        start: int,
        terminals: Iterable[tuple[int, Value] | tuple[int, Value, Cost]],
        productions: Iterable[tuple[int, int, int] | tuple[int, int, int, Cost]],
    ) -> None:
        check = Parameters(self)
        count = check.integer(symbols, "the number of symbols", least=1)

        def terminal(given: object, what: str) -> Terminal:
            symbol, value, weight = Terminal(
                *check.record(given, f"{what} (symbol, value[, weight])", Terminal._fields, 2)
            )
            symbol = check.index(symbol, f"the symbol of {what}", count)
            return Terminal(symbol, check.symbol(value), check.weight(weight, f"the weight of {what}"))

        def production(given: object, what: str) -> Production:
            rule = Production(
                *check.record(given, f"{what} (symbol, left, right[, weight])", Production._fields, 3)
            )
            symbol, left, right = (check.index(one, f"a symbol of {what}", count) for one in rule[:3])
            return Production(symbol, left, right, check.weight(rule.weight, f"the weight of {what}"))

        leaves = enumerate(check.items(terminals, "terminals", ordered=False))
        branches = enumerate(check.items(productions, "productions", ordered=False))
        check.store(
            symbols=count,
            start=check.index(start, "the start symbol", count),
            terminals=tuple(terminal(given, f"terminal rule {number}") for number, given in leaves),
            productions=tuple(production(given, f"production {number}") for number, given in branches),
        )


@dataclass(frozen=True, eq=False)
class SoftGrammar(LinearCostFunction):
    """Charge `weight` times the price of deriving the scope's word from `grammar`, or forbid the word.

    "var" counts the letters to substitute, and ignores the rules' weights. "weight" substitutes none, and
    adds up the weights of the rules used. For the language (0 1)+, (0, 1, 2, 1) gives 1 by "var".
    """

    grammar: Grammar
    measure: Literal["var", "weight"] = "var"
    weight: Cost = 1

    def __post_init__(self) -> None:
        Parameters(self).ordered_scope()
        super().__post_init__()
        check = Parameters(self)
        if not isinstance(self.grammar, Grammar):
            raise check.error(f"grammar must be a Grammar, not {self.grammar!r}")
        for rule in self.grammar.terminals:
            check.value(rule.value, self.scope)
        check.choice(self.measure, "measure", ("var", "weight"))
        check.store(weight=check.weight(self.weight))

    @property
    def integral(self) -> bool:
        return True

    def violation(self, values: Sequence[Value]) -> Cost:
        substitute = self.measure == "var"
        chart = _Chart(self.grammar, len(values), None if substitute else [(value,) for value in values])
        least: defaultdict[_Span, Cost] = defaultdict(lambda: math.inf)
        for leaf, at in chart.terminals():
            span = (leaf.symbol, at, 1)
            least[span] = min(least[span], int(leaf.value != values[at]) if substitute else leaf.weight)
        for rule, span, left, right in chart.productions():
            least[span] = min(least[span], least[left] + least[right] + (0 if substitute else rule.weight))
        return least[chart.root]

    def cost(self, values: Sequence[Value]) -> Cost:
        price = self.violation(values)
        return math.inf if price == math.inf else charge(self.weight, price)

    def linearize(self, form: LinearForm) -> None:
        misreading = self.weight if self.measure == "var" else math.inf
        letters = [variable.domain for variable in self.scope] if misreading == math.inf else None
        chart = _Chart(self.grammar, len(self.scope), letters)
        form.reserve(_USE_SIZE * chart.uses)

        def use(rule: Terminal | Production) -> Iterable[int]:
            price = 0 if self.measure == "var" else rule.weight
            return form.column(1, price if price == math.inf else charge(self.weight, price)).terms

        # A span is expanded as often as it is a child, and the root once.
        balances: defaultdict[_Span, dict[int, int]] = defaultdict(dict, {chart.root: {}})
        read: list[defaultdict[Value, dict[int, int]]] = [defaultdict(dict) for _ in self.scope]
        for leaf, at in chart.terminals():
            for column in use(leaf):
                balances[leaf.symbol, at, 1][column] = read[at][leaf.value][column] = 1
        for rule, span, left, right in chart.productions():
            for column in use(rule):
                balances[span][column] = 1
                balances[left][column] = balances[right][column] = -1
        for span, terms in balances.items():
            form.require(Expression(terms), int(span == chart.root), int(span == chart.root))
        for variable, flows in zip(self.scope, read, strict=True):
            for value, terms in flows.items():
                link(form, Expression(terms), form.indicator(variable, value), misreading)
            unread = [value for value in variable.domain if value not in flows]
            link(form, None, form.count((variable,), unread), misreading)


class _Chart:
    """The uses of rules that occur in some derivation of a word of `length` letters.

    `letters` lists what each place may hold; None allows anything. Sets of places are bit masks, so the
    uses are counted, and too many refused, long before they could be listed.
    """

    def __init__(self, grammar: Grammar, length: int, letters: Sequence[Collection[Value]] | None) -> None:
        self.root: _Span = (grammar.start, 0, length)
        self._length = length
        self._steps = 0
        leaves = [(rule, self._places(rule.value, letters)) for rule in grammar.terminals]
        self._derives: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for leaf, places in leaves:
            self._derives[leaf.symbol][1] = self._derives[leaf.symbol].get(1, 0) | places
        for size in range(2, length + 1):
            for rule in grammar.productions:
                if places := reduce(or_, self._cuts(rule, size).values(), 0):
                    self._derives[rule.symbol][size] = self._derives[rule.symbol].get(size, 0) | places
                self._check_size(self._steps)

        needed: defaultdict[tuple[int, int], int] = defaultdict(int, {(grammar.start, length): 1})
        self._splits = []
        self.uses = 0
        for size, rule in product(range(length, 1, -1), grammar.productions):
            if wanted := needed.get((rule.symbol, size)):
                for cut, derivable in self._cuts(rule, size).items():
                    if places := derivable & wanted:
                        needed[rule.left, cut] |= places
                        needed[rule.right, size - cut] |= places << cut
                        self._splits.append((rule, size, cut, places))
                        self.uses += places.bit_count()
                self._check_size(self.uses)
        self._leaves = [(rule, places & needed[rule.symbol, 1]) for rule, places in leaves]
        self.uses += sum(places.bit_count() for _, places in self._leaves)

    def terminals(self) -> Iterator[tuple[Terminal, int]]:
        """Yield each terminal rule with each place where it is used."""
        for rule, places in self._leaves:
            for at in _bits(places):
                yield rule, at

    def productions(self) -> Iterator[tuple[Production, _Span, _Span, _Span]]:
        """Yield each use of a production with its span and its two children, short spans first."""
        for rule, size, cut, places in reversed(self._splits):
            for at in _bits(places):
                yield rule, (rule.symbol, at, size), (rule.left, at, cut), (rule.right, at + cut, size - cut)

    def _places(self, value: Value, letters: Sequence[Collection[Value]] | None) -> int:
        if letters is None:
            return (1 << self._length) - 1
        return int("".join("01"[value in allowed] for allowed in reversed(letters)), 2)

    def _cuts(self, rule: Production, size: int) -> dict[int, int]:
        """Return, for each size of the left child, the places at which `rule` derives `size` letters."""
        left, right = self._derives[rule.left], self._derives[rule.right]
        cuts = left if len(left) <= len(right) else [size - rest for rest in right]
        # Long masks make each step dearer.
        self._steps += (1 + len(cuts)) * (1 + self._length // 4096)
        return {
            cut: left[cut] & right[size - cut] >> cut for cut in cuts if cut in left and size - cut in right
        }

    def _check_size(self, uses: int) -> None:
        if _USE_SIZE * uses > limits.MAX_FORM_SIZE:
            raise LimitError(
                f"SoftGrammar: on {self._length} variables this grammar needs more than "
                f"{limits.MAX_FORM_SIZE} columns, rows and coefficients"
            )


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
