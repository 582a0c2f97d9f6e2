"""The folders of the core include only from the rows below their own in the architecture page's table."""

import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_includes_point_down_and_each_folder_has_a_row():
    rows = re.findall(r"^\| (`cpp/.*?) \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)
    depth = {folder: at for at, row in enumerate(rows) for folder in re.findall(r"`cpp/(\w+)/`", row)}
    files = sorted((ROOT / "cpp").glob("*/*.[ch]pp"))
    assert depth.keys() == {file.parent.name for file in files}
    upwards = [
        (file.name, other)
        for file in files
        for other in re.findall(r'#include "(\w+)/', file.read_text())
        if other != file.parent.name and depth[other] <= depth[file.parent.name]
    ]
    assert not upwards
