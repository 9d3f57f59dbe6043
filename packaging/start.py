"""Sets up a private environment in .venv and runs MedActuary from it. It needs only Python itself.

    python packaging/start.py [FILE]          open the window
    python packaging/start.py test [ARGS]     run the tests; ARGS go to pytest
    python packaging/start.py check           run ruff, mypy and import-linter
    python packaging/start.py bundle          build the offline bundle for this system in dist/
    python packaging/start.py wheels FOLDER   collect the wheels for an offline installation

With `--wheels FOLDER` in front of any of these, everything is installed from that folder, with no network.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

from system_libraries import install_debian_packages, provide_qt_libraries

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = ROOT / "packaging" / "constraints.txt"
VERSIONS = ("3.13", "3.12", "3.11")  # those that every pinned wheel exists for
BUILD_TOOLS = ("hatchling", "editables")
PIP = (PYTHON, "-m", "pip", "--disable-pip-version-check")


def main(arguments: list[str]) -> int:
    wheels = None
    if arguments[:1] == ["--wheels"] and len(arguments) > 1:
        wheels, arguments = Path(arguments[1]).resolve(), arguments[2:]
    command, rest = "".join(arguments[:1]), arguments[1:]
    if command in ("-h", "--help", "--wheels") or (command == "wheels" and len(rest) != 1):
        print(__doc__)
        return 0 if command in ("-h", "--help") else 2
    set_up(command if command in ("test", "check", "bundle") else "", wheels)
    if command == "wheels":
        return collect_wheels(Path(rest[0]).resolve())
    if command == "check":
        checks = (("ruff", "check"), ("ruff", "format", "--check"), ("mypy",), ("lint-imports",))
        return max([run(PROGRAMS / program, *words, folder=ROOT) for program, *words in checks])
    if not provide_qt_libraries(on_screen=command != "test"):
        return 1
    if command == "test":
        workers = str(min(os.cpu_count() or 1, 4))
        return run(
            PYTHON, "-m", "pytest", *(rest or ("-q", "-n", workers, "--dist", "worksteal")), folder=ROOT
        )
    if command == "bundle":
        return run(PYTHON, ROOT / "packaging" / "bundle.py", *rest, folder=ROOT)
    return run(PYTHON, "-m", "medactuary_desktop", *arguments)


def run(*words: str | Path, folder: Path | None = None) -> int:
    return abs(subprocess.run([str(word) for word in words], cwd=folder, check=False).returncode)


def set_up(extra: str, wheels: Path | None) -> None:
    """Install only when the pins, the project's needs or the folder's place have changed."""
    stamp = ENVIRONMENT / f"installed-{extra or 'app'}"
    needs = CONSTRAINTS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    digest = hashlib.sha256(needs).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Setting up {ENVIRONMENT}. The first time takes a minute or two.", flush=True)
    if not (PYTHON.exists() and succeeds(*PIP, "--version")):
        create_environment()
    install: list[str | Path] = [*PIP, "install", "--quiet", "--constraint", CONSTRAINTS]
    if wheels:
        install += ["--no-index", "--find-links", wheels]
    project = f".[{extra}]" if extra else "."
    if run(*install, *BUILD_TOOLS) or run(
        *install, "--no-build-isolation", "--editable", project, folder=ROOT
    ):
        sys.exit(
            "The installation failed; pip's reason is above. With no network, see docs/it.md for --wheels."
        )
    stamp.write_text(digest)


def create_environment() -> None:
    python = suitable_python()
    if not succeeds(*python, "-c", "import ensurepip") and not install_debian_packages(["python3-venv"]):
        sys.exit("This Python cannot make an environment. On Debian: sudo apt-get install python3-venv")
    if run(*python, "-m", "venv", "--clear", ENVIRONMENT):
        sys.exit(f"{ENVIRONMENT} could not be made. Copy the project to a folder that you can write to.")


def suitable_python() -> list[str]:
    if f"{sys.version_info[0]}.{sys.version_info[1]}" in VERSIONS:
        return [sys.executable]
    for version in VERSIONS:
        for words in ([f"python{version}"], ["py", f"-{version}"]):
            if shutil.which(words[0]) and succeeds(*words, "--version"):
                return words
    sys.exit(f"MedActuary needs Python {VERSIONS[-1]} to {VERSIONS[0]}. Install one, and run this again.")


def succeeds(*words: str | Path) -> bool:
    return subprocess.run([str(word) for word in words], capture_output=True, check=False).returncode == 0


def collect_wheels(folder: Path) -> int:
    collect = (
        *PIP,
        "wheel",
        "--quiet",
        "--no-build-isolation",
        "--constraint",
        CONSTRAINTS,
        "--wheel-dir",
        folder,
    )
    status = run(*collect, ".", *BUILD_TOOLS, folder=ROOT)
    if not status:
        print(f"The wheels for this system and this Python version are in {folder}.")
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
