"""The code in the README and the docs runs, and their links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.docs.pages import PAGES, ROOT, prose

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture
def run_page(tmp_path):
    """Run a page beside a copy of the examples, with this interpreter as `python` and behind `tb2lp`."""
    shims = tmp_path / "bin"
    shims.mkdir()
    for name, arguments in {"python": "", "python3": "", "tb2lp": "-m tb2lp"}.items():
        (shims / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"\n')
        (shims / name).chmod(0o755)
    shutil.copytree(ROOT / "examples", tmp_path / "work" / "examples")
    environment = os.environ | {"HOME": str(tmp_path)}  # A page may register tb2lp with MiniZinc.
    for variable, first in {"PATH": shims, "PYTHONPATH": ROOT}.items():
        environment[variable] = os.pathsep.join(filter(None, [str(first), os.environ.get(variable)]))
    return lambda page: subprocess.run(
        [sys.executable, "-m", "tests.docs.run_page", page],
        cwd=tmp_path / "work",
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


@every_page
def test_every_block_runs(page, run_page):
    finished = run_page(page)
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize(
    ("language", "code"),
    [("python", "assert False"), ("sh", "false | cat\ntrue"), ("console", "$ false"), ("bash", "true")],
)
def test_a_failing_or_unmarked_block_is_reported_with_its_line(language, code, run_page, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"# Title\n\n```{language}\n{code}\n```\n")
    finished = run_page(page)
    assert finished.returncode == 1
    assert re.search(r'page\.md(:|", line )4\b', finished.stderr)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@every_page
def test_every_relative_link_resolves(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
