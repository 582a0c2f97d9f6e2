"""mypy accepts the code that teaches the modelling language."""

import subprocess
import sys

from tests.docs.pages import ROOT, blocks


def test_mypy_accepts_the_guide_the_recipes_and_the_examples(tmp_path):
    files = [ROOT / "examples" / "nurse_roster.py", ROOT / "examples" / "exam_timetable.py"]
    for page in (ROOT / "README.md", ROOT / "docs" / "guide.md", ROOT / "docs" / "recipes.md"):
        files.append(tmp_path / f"{page.stem.lower()}.py")
        programs = [one.code for one in blocks(page.read_text()) if one.language == "python"]
        files[-1].write_text("".join(code for code in programs if "cpmpy" not in code))  # It is untyped.
    command = [sys.executable, "-m", "mypy", "--strict", *files]
    checked = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
