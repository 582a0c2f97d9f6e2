"""The docs name files that exist, and the architecture page has the layers that `lint-imports` checks."""

import re
import tomllib

import pytest

from tests.docs.pages import PAGES, ROOT, prose

FOLDERS = [ROOT, ROOT / "cpp", ROOT / "python" / "tb2lp"]


def test_the_python_table_has_the_layers_of_the_contract():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    layers = [set(layer.split(" | ")) for layer in contracts[0]["layers"] if layer != "__main__"]
    table = prose(ROOT / "docs" / "architecture.md").partition("| In `python/tb2lp/` |")[2].split("\n\n")[0]
    rows = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    assert [set(re.findall(r"\w+", row)) for row in rows] == layers


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_source_file_that_is_named_exists(page):
    paths = re.findall(r"`(\w+/[\w/]+\.(?:py|[ch]pp))`", prose(page))
    assert [path for path in paths if not any((folder / path).exists() for folder in FOLDERS)] == []
