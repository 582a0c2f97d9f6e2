"""tb2lp against its peers: the runs, the lead, and the tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from benchmarks.instances import is_public
from benchmarks.markdown import figure, mean, peak, standing, table, times
from benchmarks.runner import Runner
from benchmarks.runs import Instance, Run, Setup, by_instance
from benchmarks.solvers import OURS, PEERS, STOCK

Group = Mapping[str, Run]
"""The runs on one instance, by setup."""


def compare(
    runner: Runner, instances: Sequence[Instance], setups: Sequence[Setup], limit: float, race: bool = False
) -> None:
    """Run each setup on each instance. In a race, a peer gets only the best time of the peers before it."""
    for number, instance in enumerate(instances, 1):
        runner.stage = f"{number}/{len(instances)}"
        for setup in setups:
            if setup not in PEERS:
                runner.run(instance, setup, limit)
        allowed = limit
        for setup in by_promise([setup for setup in setups if setup in PEERS], instance, runner.results):
            run = runner.run(instance, setup, allowed)
            if race:
                allowed = run.time


def by_promise(peers: Sequence[Setup], instance: Instance, past: Iterable[Run]) -> list[Setup]:
    """Order the peers by their wins on this instance, then on its member, then on its family."""
    family = instance.member.split()[0]
    wins = [
        best
        for group in by_instance(run for run in past if run.member.split()[0] == family).values()
        if (best := fastest(group)) and best.finished
    ]

    def promise(setup: Setup) -> tuple[bool, int, int]:
        won = [run.instance for run in wins if run.setup == setup.name]
        return instance in won, sum(other.member == instance.member for other in won), len(won)

    return sorted(peers, key=promise, reverse=True)


def fastest(group: Group) -> Run | None:
    """Return the run of the fastest peer, stock included; an unfinished one only if none finished."""
    rivals = [run for name, run in group.items() if name != OURS.name and run.status != "unsupported"]
    return min(rivals, key=lambda run: (not run.finished, run.time), default=None)


def lead(groups: Iterable[Group]) -> float | None:
    """Return the geometric mean of the fastest peer's time divided by ours."""
    return mean(
        best.time / group[OURS.name].time
        for group in groups
        if (best := fastest(group)) and OURS.name in group
    )


def ratio_to_stock(groups: Sequence[Group]) -> float | None:
    """Return the geometric mean of stock's time divided by ours, where stock can read the instance."""
    return lead(
        {name: run for name, run in group.items() if name in (OURS.name, STOCK.name)} for group in groups
    )


def report(runs: Sequence[Run], tiers: Mapping[str, Sequence[str]], race: bool) -> str:
    """Return a section for each tier. After a race, only the fastest peer's time is known and shown."""
    names = list(dict.fromkeys(run.setup for run in runs))
    names.sort(key=[setup.name for setup in (OURS, STOCK, *PEERS)].index)
    whole = [name for name in names if not race or name in (OURS.name, STOCK.name)]
    groups = by_instance(runs)
    sections = []
    for tier, members in tiers.items():
        rows = {
            member: [g for instance, g in groups.items() if instance.member == member] for member in members
        }
        sections.append(f"## {tier}")
        if generated := {member: rows[member] for member in members if not is_public(member)}:
            generated["**all**"] = [group for row in generated.values() for group in row]
            sections += _timings(generated, whole)
        if public := {member: rows[member][0] for member in members if is_public(member)}:
            sections += _costs(public, names)
    return "\n\n".join(sections)


def _timings(rows: Mapping[str, Sequence[Group]], names: Sequence[str]) -> list[str]:
    lines = []
    for member, groups in rows.items():
        best = [run for group in groups if (run := fastest(group))]
        winners = Counter(run.setup for run in best if run.finished).most_common()
        lines.append(
            [
                member,
                *(times(_runs_of(name, groups)) for name in names),
                times(best),
                ", ".join(f"{name} {count}" for name, count in winners) or "-",
                figure(lead(groups)),
                figure(ratio_to_stock(groups)),
                f"{peak(_runs_of(OURS.name, groups))} / {peak(best)}",
            ]
        )
    header = ["Member", *names, "Fastest peer", "Which", "Lead", "Over stock", "Peak MB: ours / fastest"]
    return ["Geometric mean of seconds to a proven optimum (runs finished).", table(header, lines)]


def _costs(rows: Mapping[str, Group], names: Sequence[str]) -> list[str]:
    lines = [
        [member, *(standing(group[name]) for name in names), peak(_runs_of(OURS.name, [group]))]
        for member, group in rows.items()
    ]
    header = ["Instance", *names, "Peak MB: ours"]
    return ["Cost / bound when the run ended (seconds); a proven optimum is bold.", table(header, lines)]


def _runs_of(name: str, groups: Iterable[Group]) -> list[Run]:
    return [group[name] for group in groups if name in group and group[name].status != "unsupported"]
