"""Shrinks a failing case, and saves it."""

import copy
import pickle
import time
from dataclasses import replace

import numpy as np

import tb2lp
from tests.differential.cases import accepts


def shrink(case, fails, seconds):
    """Return a case for which `fails` still holds, from which nothing more could be taken in that time."""
    deadline = time.monotonic() + seconds
    shrinking = True
    while shrinking:
        shrinking = False
        for simplify in (_options, _functions, _tables, _variables, _cells):
            tried = 0
            while time.monotonic() < deadline and (candidates := list(simplify(case))[tried:]):
                if accepts(candidates[0].model, candidates[0].options) and fails(candidates[0]):
                    case, shrinking = candidates[0], True
                else:
                    tried += 1
    return case


def save(case, stem):
    """Write the case for `--replay`, and its options and model for reading."""
    stem.parent.mkdir(parents=True, exist_ok=True)
    stem.with_suffix(".pickle").write_bytes(pickle.dumps(case))
    notes = [f"options: {case.options}", f"LP fault and period: {case.fault}"]
    try:
        case.model.write(stem.with_suffix(".cfn"))
    except tb2lp.Error as error:
        notes.append(f"no .cfn file: {error}")
    stem.with_suffix(".txt").write_text("\n".join(notes) + "\n")


def _changed(case, **attributes):
    model = copy.copy(case.model)
    vars(model).update(attributes)
    return replace(case, model=model)


def _without(mapping, key):
    return {name: value for name, value in mapping.items() if name != key}


def _options(case):
    if case.fault:
        yield replace(case, fault=None)
    if case.model.bound is not None:
        yield _changed(case, bound=None)
    for name in case.options:
        yield replace(case, options=_without(case.options, name))
    settings = case.options.get("toulbar2", {})
    for name in settings:
        yield replace(case, options=case.options | {"toulbar2": _without(settings, name)})


def _functions(case):
    functions = case.model.functions
    for at, function in enumerate(functions):
        yield _changed(case, functions=functions[:at] + functions[at + 1 :])
        if len(function.parts) > 1:
            yield _changed(case, functions=[*functions[:at], *function.parts, *functions[at + 1 :]])


def _tables(case):
    tables = case.model.tables
    for at in range(len(tables)):
        yield _changed(case, tables=tables[:at] + tables[at + 1 :])


def _variables(case):
    used = {variable for term in (*case.model.tables, *case.model.functions) for variable in term.scope}
    used.update(case.model.partial_positions(case.options.get("fixed", {})))
    for at, variable in enumerate(case.model.variables):
        if variable in used or len(case.model.variables) == 1:
            continue
        smaller = copy.deepcopy(case)
        del smaller.model.variables[at], smaller.model._by_name[variable.name]
        del smaller.options.get("initial_solution", [])[at : at + 1]
        for index, kept in enumerate(smaller.model.variables):
            object.__setattr__(kept, "index", index)
        yield smaller


def _cells(case):
    tables = case.model.tables
    for at, table in enumerate(tables):
        for part in np.array_split(np.flatnonzero(table.cells), 4):
            if len(part):
                cells = table.cells.copy()
                cells[part] = 0
                yield _changed(
                    case, tables=[*tables[:at], replace(table, block=cells, first=None), *tables[at + 1 :]]
                )
