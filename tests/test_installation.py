"""Both commands, with their examples, away from the checkout."""

import json
import os
import subprocess
import sys

import pytest

from support import ROOT

PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation")


def wheel(folder):
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def git_url(folder):
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_both_commands_work_when_installed(source, tmp_path):
    site = tmp_path / "site"
    subprocess.run(
        [*PIP, "install", *OFFLINE, "--no-compile", "--target", site, source(tmp_path)], check=True
    )
    settings = {**os.environ, "PYTHONPATH": str(site), "MEDACTUARY_PROFILE": str(tmp_path / "profile")}

    def run(*words):
        return subprocess.check_output(words, cwd=tmp_path, env=settings, encoding="utf-8")

    for package in ("medactuary_desktop", "medactuary_resources"):
        assert run(sys.executable, "-c", f"import {package}; print({package}.__file__)").startswith(str(site))
    printed = run(
        site / "bin" / "medactuary", "run", "equalisation", "--example", "--out", "a.xlsx", "--json"
    )
    assert json.loads(printed)["tables"]["schemes"]
    run(site / "bin" / "medactuary-desktop", "a.xlsx", "--pdf", "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
