"""What each technique gains: tb2lp's defaults against variants that differ in one option."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from benchmarks import BenchmarkError
from benchmarks.markdown import figure, mean, table
from benchmarks.runs import Run, Setup, by_instance
from benchmarks.solvers import OURS
from tb2lp.options import TECHNIQUES, Options

VARIANTS = {
    setup.name: setup
    for setup in (
        *(Setup(f"no-{technique}", OURS.solver, {"disable": [technique]}) for technique in TECHNIQUES),
        *(
            Setup(f"{option}={value}", OURS.solver, {option: value})
            for option, value in (("tables", "none"), ("tables", "all"), ("conjoin", "none"), ("workers", 2))
        ),
    )
}


def variant(name: str) -> Setup:
    """Return one of `VARIANTS`, or the setup for parameters such as "cutShare=0.3,probePivots=20"."""
    if name in VARIANTS:
        return VARIANTS[name]
    try:
        values = {key: float(text) for key, text in (item.split("=") for item in name.split(","))}
    except ValueError:
        raise BenchmarkError(
            f"{name!r} is neither PARAMETER=NUMBER nor one of {', '.join(VARIANTS)}"
        ) from None
    return Setup(name, OURS.solver, {"parameters": Options(parameters=values).parameters})


def report(runs: Sequence[Run], tiers: Mapping[str, Sequence[str]]) -> str:
    """Return a table with a row per member and tier, and a column per variant."""
    groups = by_instance(runs)
    names = list(dict.fromkeys(run.setup for run in runs))

    def row(label: str, members: Sequence[str]) -> list[str]:
        chosen = [group for instance, group in groups.items() if instance.member in members]
        cells = [label]
        for name in names:
            ratio = mean(g[name].time / (1 if name == OURS.name else g[OURS.name].time) for g in chosen)
            cells.append(f"{figure(ratio)} ({sum(group[name].finished for group in chosen)}/{len(chosen)})")
        return cells

    rows = []
    for tier, members in tiers.items():
        rows += [*(row(member, [member]) for member in members), row(f"**{tier}**", members)]
    return (
        "The defaults' seconds, then each variant's time divided by the defaults': geometric means (runs "
        "finished). Above 1, the defaults gain.\n\n" + table(["Member", "defaults", *names[1:]], rows)
    )
