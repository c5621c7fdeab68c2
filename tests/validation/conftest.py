import sys

import pytest

from hetldp_bounds.cli import main
from hetldp_bounds.validation import scheduling


@pytest.fixture
def brief(monkeypatch):
    """Give a default run a twentieth of its work."""
    monkeypatch.setattr(scheduling, "_DEFAULT_WORK", scheduling._DEFAULT_WORK / 20)


@pytest.fixture
def hetldp(monkeypatch, capsys):
    """Run a command line in this process, for its exit status, output and messages."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["hetldp", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run
