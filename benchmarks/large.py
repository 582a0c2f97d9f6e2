"""Models whose preparation takes seconds, each of another kind. A `scale` of 1 is ten times a usual size."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable

import tb2lp


def ward(scale: float) -> tb2lp.Model:
    """A year's roster, with cover, contracts, patterns and run lengths."""
    people, work, model = round(120 * scale), ["early", "late", "night"], tb2lp.Model("ward")
    duty = model.add_array("duty", [people, 365], ["off", *work])
    for day, (shift, share) in itertools.product(range(365), zip(work, (3, 4, 8), strict=True)):
        model.prefer(tb2lp.count(duty[:, day], shift) >= people // share, 20, name=f"{shift} cover")
    for person in range(people):
        model.require(tb2lp.count(duty[person], work) <= 260, name="contract")
        model.add(tb2lp.SoftPattern(duty[person], ["night", work[:2]], math.inf, name="rest"))
        model.add(tb2lp.SoftRunLength(duty[person], work, 2, 5, 5, name="days in a row"))
    return model


def talks(scale: float) -> tb2lp.Model:
    """Talks that take different pairs of a slot and a room, which needs very many helpers."""
    count, model = round(150 * math.sqrt(scale)), tb2lp.Model("talks")
    slot, room = model.add_array("slot", [count], range(30)), model.add_array("room", [count], range(10))
    model.require(tb2lp.all_different(zip(slot.flat, room.flat, strict=True)))
    return model


def exams(scale: float) -> tb2lp.Model:
    """Exams that must not share one of 100 periods, and should not be in neighbouring ones."""
    rng, model = random.Random(1), tb2lp.Model("exams")
    period = model.add_variables("period", round(500 * scale), range(100))
    for _ in range(round(5_000 * scale)):
        one, other = rng.sample(period, 2)
        model.require(one != other, name="clash")
        if rng.random() < 0.1:
            model.prefer(abs(one - other) >= 2, name="spread")
    return model


def tables(scale: float) -> tb2lp.Model:
    """Hundreds of thousands of small tables, half of which list one tuple."""
    rng, model = random.Random(2), tb2lp.Model("tables")
    x = model.add_variables("x", round(30_000 * scale), range(3))
    for _ in range(round(100_000 * scale)):
        model.add_table(rng.sample(x, 2), [rng.randrange(9) for _ in range(9)])
        model.add_table(rng.sample(x, 2), {(rng.randrange(3), rng.randrange(3)): 5})
    return model


def rules(scale: float) -> tb2lp.Model:
    """As many small counts and clauses."""
    rng, model = random.Random(3), tb2lp.Model("rules")
    x = model.add_variables("x", round(30_000 * scale), range(3))
    for _ in range(round(75_000 * scale)):
        model.add(tb2lp.SoftAmong(rng.sample(x, 5), [rng.randrange(3)], 1, 2))
        model.require(tb2lp.any([one != rng.randrange(3) for one in rng.sample(x, 4)]), name="clause")
    return model


def automaton(scale: float) -> tb2lp.Model:
    """One automaton with hundreds of states, on a long word."""
    rng, model, states = random.Random(4), tb2lp.Model("automaton"), 600
    word = model.add_variables("letter", round(300 * scale), range(4))
    arcs = [(tail, letter, rng.randrange(states)) for tail in range(states) for letter in range(3)]
    model.add(tb2lp.SoftRegular(word, tb2lp.Automaton(states, [0], range(0, states, 7), arcs), weight=9))
    for letter in word:
        model.add_table([letter], [rng.randrange(9) for _ in range(4)])
    return model


def grammar(scale: float) -> tb2lp.Model:
    """One grammar, whose form grows with the cube of its word."""
    rng, model = random.Random(5), tb2lp.Model("grammar")
    word = model.add_variables("letter", round(80 * scale ** (1 / 3)), range(3))
    productions = [(symbol, rng.randrange(4), rng.randrange(4)) for symbol in range(4) for _ in range(2)]
    language = tb2lp.Grammar(4, 0, [(symbol, symbol % 3) for symbol in range(4)], productions)
    model.add(tb2lp.SoftGrammar(word, language, weight=9))
    for letter in word:
        model.add_table([letter], [rng.randrange(9) for _ in range(3)])
    return model


MODELS: dict[str, Callable[[float], tb2lp.Model]] = {
    make.__name__: make for make in (ward, talks, exams, tables, rules, automaton, grammar)
}
