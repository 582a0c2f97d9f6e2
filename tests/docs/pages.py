"""The pages of the manual, and the code in them."""

import re
import shutil
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
RUN_BY_CI = re.compile(r"pip (install|show)|wheels/|venv|pytest|\.ci/run")


class Block(NamedTuple):
    language: str
    line: int
    code: str


def blocks(text):
    return [
        Block(found[2], text.count("\n", 0, found.start(3)) + 1, re.sub(f"(?m)^{found[1]}", "", found[3]))
        for found in FENCE.finditer(text)
    ]


def commands(block):
    """Return a shell block's script, without a console's output and the steps that install or test."""
    lines = block.code.replace("\\\n", " ").splitlines()
    if block.language == "console":
        lines = [line.removeprefix("$ ") for line in lines if line.startswith("$ ")]
    # A failure before `&&` would not stop the script, so each step gets a line.
    steps = [step for line in lines for step in line.split(" && ")]
    runnable = [step for step in steps if shutil.which("minizinc") or not step.startswith("minizinc ")]
    return "\n".join(step for step in runnable if not RUN_BY_CI.search(step))


def prose(page):
    return FENCE.sub("", page.read_text())
