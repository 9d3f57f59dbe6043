import shlex

import pytest

from medactuary import commands


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = commands.main(shlex.split(line))
        except SystemExit as refusal:
            status = refusal.code
        return status, *capsys.readouterr()

    return run
