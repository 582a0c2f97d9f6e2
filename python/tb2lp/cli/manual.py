"""The table of flags as --help prints it, and as the manual holds it."""

from __future__ import annotations

import textwrap

from tb2lp.cli.flags import REFUSED, SECTIONS, Flag

_INTRODUCTION = """\
usage: tb2lp PROBLEM [FILE ...] [FLAG ...]

Solves a .wcsp or .cfn problem, propagating its global cost functions as conjoined
linear programs. Toulbar2 alone solves .uai, .LG, .wcnf, .cnf, .opb, .wbo, .lp and
.qpbo files. Any of them may be compressed. Further files give a first solution
(.sol), a bound (.ub), evidence (.evid), an order (.order) or clusters (.cov, .dec).
A .fzn problem takes MiniZinc's flags instead; tb2lp model.fzn --help lists them.

Flags are spelt as toulbar2's: -flag=value, and -flag: for off. A number in
brackets is the value taken when none is given.
Exit status: 0 after any search, 2 for bad input or usage, 130 after Ctrl-C."""

_INDENT = " " * 26


def help_text() -> str:
    """Return what --help prints."""
    lines = [_INTRODUCTION]
    for title, flags in SECTIONS.items():
        lines.append(f"\n{title}")
        for flag in flags:
            spellings = f"  {', '.join(_spellings(flag))}  "
            body = textwrap.fill(flag.help, 100, initial_indent=_INDENT, subsequent_indent=_INDENT)
            fits = len(spellings) <= len(_INDENT)
            lines.append(spellings + body[len(spellings) :] if fits else f"{spellings.rstrip()}\n{body}")
    return "\n".join(lines)


def markdown() -> str:
    """Return the sections of docs/command.md that list the flags."""
    lines = []
    for title, flags in SECTIONS.items():
        lines += [f"### {title}", "", "| Flag | Meaning |", "|---|---|"]
        lines += [_row([*_spellings(flag), *flag.aliases.split()], flag.help) for flag in flags]
        lines.append("")
    lines += ["### Refused", "", "| Flag | Reason |", "|---|---|"]
    lines += [_row(names.split(), reason) for names, reason in REFUSED.items()]
    return "\n".join(lines) + "\n"


def _spellings(flag: Flag) -> list[str]:
    return [flag.usage, f"{flag.name}:"] if flag.off else [flag.usage]


def _row(spellings: list[str], text: str) -> str:
    names = ", ".join(f"`{spelling}`" for spelling in spellings).replace("|", "\\|")
    escaped = text.replace("*", "\\*").replace("<", "\\<")
    return f"| {names} | {escaped} |"


if __name__ == "__main__":
    print(markdown(), end="")
