"""Tells from the caller's bytecode whether Python's `and` or `or` is about to drop a condition."""

from __future__ import annotations

import dis
from functools import lru_cache
from types import CodeType, FrameType


def joins_operands(frame: FrameType) -> bool:
    """Return whether the truth that `frame` asks for serves `and`, `or`, `not` or a chain within a value.

    An `if`, a comprehension's filter and a search in a list ask for a truth too, and lose nothing.
    """
    return frame.f_lasti in _joints(frame.f_code)


@lru_cache(maxsize=64)
def _joints(code: CodeType) -> frozenset[int]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in ("EXTENDED_ARG", "NOT_TAKEN")]
    joints, second_operands = set(), set()
    for before, step, after in zip(steps, steps[1:], steps[2:], strict=False):
        asks = step.opname == "TO_BOOL" or step.opname.startswith("POP_JUMP_IF_")
        # Python 3.11 has instructions for it; later ones keep a copy of the first operand.
        if step.opname.endswith("_OR_POP") or (asks and (before.opname, before.arg) == ("COPY", 1)):
            joints.add(step.offset)
            second_operands.add(after.offset)
        elif step.opname == "UNARY_NOT":  # Its answer is a value too. Python 3.13 asks one step earlier.
            joints |= {step.offset, *[before.offset] * (before.opname in ("TO_BOOL", "COMPARE_OP"))}
    # In `a and b or c`, a false `a` jumps straight to `c`.
    jumps = [step for step in steps if step.opname.startswith("POP_JUMP_FORWARD_IF_")]
    return frozenset(joints | {step.offset for step in jumps if step.argval in second_operands})
