"""Run the code of one page, top to bottom, in the current folder: `python -m tests.docs.run_page PAGE`."""

import subprocess
import sys
from pathlib import Path

from tests.docs.pages import blocks, commands


def run(page):
    namespace = {"__name__": "__main__"}
    for block in blocks(page.read_text()):
        if block.language == "python":
            # The padding makes a traceback name the page's own lines.
            exec(compile("\n" * (block.line - 1) + block.code, page, "exec", dont_inherit=True), namespace)
        elif block.language in ("sh", "console"):
            if subprocess.run(["bash", "-exo", "pipefail", "-c", commands(block)]).returncode:
                sys.exit(f"{page}:{block.line}: a command failed")
        elif block.language != "text":
            sys.exit(f"{page}:{block.line}: mark the block as python, sh, console or text")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
