"""Whose software is in a bundle: their licences, and a CycloneDX list of components."""

import json
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from medactuary import __version__

HERE = Path(__file__).resolve().parent
_LICENCE_FILE = re.compile(
    r"(^|/)(licen[cs]e|copying|notice)[^/]*$|\.dist-info/(licenses|sboms)/", re.IGNORECASE
)
_QT = ("pyside6-essentials", "shiboken6")
_QT_NOTE = """
Qt and Qt for Python (PySide6, shiboken6) are used under the GNU Lesser General Public License, version 3,
and are not modified. They are separate libraries in _internal/PySide6 and _internal/shiboken6, and you may
replace them with compatible builds of your own. The Qt Company publishes their source at download.qt.io,
with the notices of the third-party code that Qt contains.
"""


@dataclass(frozen=True)
class Component:
    name: str
    version: str
    licence: str
    # Its package URL, which vulnerability scanners look up.
    purl: str
    texts: tuple[Path, ...]


def components(sources: list[str]) -> list[Component]:
    """Found from the files that were bundled, so the list cannot drift from the bundle."""
    files = {_key(source) for source in sources}
    found = [
        _python(),
        _from_distribution(metadata.distribution("pyinstaller")),
    ]  # its loader starts the programs
    for distribution in metadata.distributions():
        own = {_key(str(distribution.locate_file(file))) for file in distribution.files or ()}
        if own & files and distribution.name.lower() not in ("medactuary", "pyinstaller"):
            found.append(_from_distribution(distribution))
        files -= own
    found += _from_debian([source for source in sources if _key(source) in files and ".so" in source])
    return sorted(found, key=lambda component: component.name.lower())


def write_licences(found: list[Component], folder: Path) -> None:
    lines = ["MedActuary is under the MIT licence. This bundle also holds the software below.", _QT_NOTE]
    for component in found:
        if not component.texts:
            raise SystemExit(
                f"No licence text was found for {component.name}; add one to packaging/licences."
            )
        (folder / component.name).mkdir(parents=True)
        for number, text in enumerate(component.texts, 1):
            shutil.copyfile(text, folder / component.name / f"{number}-{text.name}")
        lines.append(f"{component.name} {component.version}: {component.licence}")
    (folder / "README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_cyclonedx(found: list[Component], path: Path) -> None:
    def entry(kind: str, name: str, version: str, licence: str) -> dict[str, Any]:
        return {"type": kind, "name": name, "version": version, "licenses": [{"license": {"name": licence}}]}

    document = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.5",
        "version": 1,
        "metadata": {"component": entry("application", "MedActuary", __version__, "MIT")},
        "components": [entry("library", c.name, c.version, c.licence) | {"purl": c.purl} for c in found],
    }
    path.write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")


def _key(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _python() -> Component:
    places = (Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix))
    texts = tuple(place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").exists())
    version = platform.python_version()
    return Component("Python", version, "PSF-2.0", f"pkg:generic/python@{version}", texts[:1])


def _from_distribution(distribution: metadata.Distribution) -> Component:
    name, details = distribution.name.lower().replace("_", "-"), distribution.metadata
    purl = f"pkg:pypi/{name}@{distribution.version}"
    if name in _QT:  # their wheels carry no licence text
        texts = tuple(sorted((HERE / "licences").glob("*GPL-3.0.txt")))
        return Component(name, distribution.version, "LGPL-3.0-only", purl, texts)
    classified = [
        line.rpartition(":: ")[2] for line in details.get_all("Classifier", []) if line.startswith("License")
    ]
    stated = [
        *details.get_all("License-Expression", []),
        *classified,
        *details.get_all("License", []),
        "see its text",
    ]
    files = [file for file in distribution.files or () if _LICENCE_FILE.search(file.as_posix())]
    texts = tuple(
        Path(str(distribution.locate_file(file))) for file in files if file.suffix not in (".py", ".pyc")
    )
    return Component(name, distribution.version, stated[0].splitlines()[0], purl, texts)


def _from_debian(libraries: list[str]) -> list[Component]:
    """The libraries that a Linux bundle takes from the system that builds it."""
    if sys.platform != "linux":
        return []
    if not shutil.which("dpkg-query"):
        raise SystemExit(
            "Build the Linux bundle on Debian or Ubuntu, where its libraries' licences can be found."
        )
    real = {os.path.realpath(library) for library in libraries}
    paths = [
        *real,
        *(path.removeprefix("/usr") for path in real),
    ]  # packages may still list /lib for /usr/lib
    owners = subprocess.run(["dpkg-query", "--search", *paths], capture_output=True, text=True).stdout
    found = []
    for package in sorted(
        {line.partition(": ")[0] for line in owners.splitlines() if " " not in line.partition(": ")[0]}
    ):
        version = subprocess.check_output(
            ["dpkg-query", "--show", "--showformat=${Version}", package], text=True
        )
        name = package.partition(":")[0]
        notice = Path("/usr/share/doc") / name / "copyright"
        common = set(
            re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text("utf-8", "replace"))
        )
        texts = (notice, *(Path(path) for path in sorted(common) if Path(path).is_file()))
        purl = f"pkg:deb/{platform.freedesktop_os_release()['ID']}/{name}@{version.replace('+', '%2B')}"
        found.append(Component(name, version, "see its copyright file", purl, texts))
    return found
