import json
from dataclasses import dataclass

import pytest

from tb2lp.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return self.out.splitlines()

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def line(self, start):
        """Return the last line of standard output that starts so."""
        found = [line for line in self.lines if line.startswith(start)]
        assert found, self.out + self.err
        return found[-1]


@pytest.fixture
def command(capfd, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. What C++ prints is captured too."""
    monkeypatch.chdir(tmp_path)

    def run(*argv):
        status = main([str(word) for word in argv])
        return Outcome(status, *capfd.readouterr())

    return run
