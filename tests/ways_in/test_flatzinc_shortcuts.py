"""Items that are read whole, and truths that get no variable, mean what they would otherwise."""

import itertools
import random

import pytest

from tb2lp.errors import FormatError
from tb2lp.minizinc import statements
from tb2lp.minizinc.reader import parse
from tb2lp.translation.presolve import Presolved
from tb2lp.translation.terms import evaluate, reachable


def read(text):
    return parse([text.encode()])


def by_words(text):
    """No item is plain with these blanks in it."""
    return text.replace(";", "\t;").replace(",", "\t,")


def shown(model, presolved=None):
    """Return what all solutions show."""
    program = presolved.program if presolved else model.program
    terms = [term for output in model.outputs for term in output.terms]
    terms = [presolved.images.get(term, term) for term in terms] if presolved else terms
    if program.is_refuted:
        return set()
    order, found = reachable([*program.roots(), *terms]), set()
    for row in itertools.product(*(one.possible.values() for one in program.unknowns)):
        values = evaluate(order, dict(zip(program.unknowns, row, strict=True)))
        if all(domain.holds(values[term]) for term, domain in program.requirements.items()):
            found.add(tuple(values[term] for term in terms))
    return found


def tangle(rng):
    """Return a model whose truths are defined in any order: also twice, never, or in a circle."""
    items = ["var 0..2: x :: output_var", "var {0,2,3}: y :: output_var", "var 0..1: i"]
    items += [f"var bool: b{at}" + " :: output_var" * (rng.random() < 0.2) for at in range(5)]
    for _ in range(rng.randint(2, 7)):
        a, b, c = (f"b{rng.randrange(5)}" for _ in range(3))
        rules = [
            f"int_eq_reif(x,{rng.randrange(3)},{a})",
            f"int_le_reif(1,y,{a})",
            f"int_lin_le_reif([1,-1,2],[x,y,i],0,{a})",
            f"array_bool_and([{a},{b}],{c})",
            f"array_bool_or([{a},{b}],{rng.choice([c, 'true'])})",
            f"bool_not({a},{b})",
            f"bool_xor({a},{b},{c})",
            f"bool_clause([{a}],[{b}])",
            f"bool2int({a},i)",
            f"bool_eq({a},false)",
        ]
        items.append(f"constraint {rng.choice(rules)}")
    return ";\n".join([*items, "solve satisfy;"])


def test_named_truths_leave_the_same_solutions(monkeypatch):
    rng, state, spared = random.Random(0), statements.Statements.state, 0
    for text in (tangle(rng) for _ in range(300)):
        model = read(text)
        with monkeypatch.context() as patch:
            patch.setattr(statements.Statements, "state", lambda self, _: state(self))
            plain = read(by_words(text))
        presolved = Presolved(model.program, enumerating=True, floored=False)
        assert shown(model) == shown(model, presolved) == shown(plain), text
        spared += len(plain.program.unknowns) - len(model.program.unknowns)
    assert spared > 300


def test_a_long_chain_of_truths_may_be_defined_backwards():
    declared = "".join(f"var bool: b{at};" for at in range(5001))
    rules = "".join(f"constraint bool_not(b{at},b{at + 1});" for at in reversed(range(5000)))
    assert len(read(f"{declared}{rules}solve satisfy;").program.unknowns) == 1


@pytest.mark.parametrize(
    "item",
    [
        "constraint int_le(x,z)",
        "constraint int_le(x,1.5)",
        "constraint int_le(x,1-2)",
        "constraint int_le(x,99999999999999999999)",
        "constraint int_lin_le([1,,2],[x,x],3)",
        "constraint int_lin_le([1 2],[x,x],3)",
        "constraint int_lin_le([1,2],[x],3)",
        "constraint int_lin_le_reif([1,2],[x],3,b)",
        "constraint set_in(x,{1,,2})",
        "constraint array_bool_or([b,x],b)",
        "constraint int_lee(x,1)",
        "var 3: y",
        "var x: y",
        "var bool: x",
        "array [1..3] of int: a = [1,2]",
        "array [1..2] of int: a = [1,x]",
        "array [1..2] of var bool: a = [b,x]",
        f"array [1..5001] of var int: a = [{'x,' * 4000}z{',x' * 1000}]",
    ],
    ids=lambda item: item[:50],
)
@pytest.mark.parametrize("ending", ["solve satisfy;", "?"])
def test_the_first_bad_item_is_blamed_however_it_is_read(item, ending):
    text, errors = f"var 0..9: x;\nvar bool: b;\n{item};\nvar bool: c;\n{ending}", set()
    for spelt in (text, by_words(text)):
        with pytest.raises(FormatError) as raised:
            read(spelt)
        errors.add((raised.value.line, raised.value.cause))
    assert [line for line, _ in errors] == [3]
