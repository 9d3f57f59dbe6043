"""Builds the offline bundle for the system it runs on. Start it with `python packaging/start.py bundle`."""

import hashlib
import json
import platform
import re
import shutil
import stat
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from components import components, write_cyclonedx, write_licences
from medactuary import __version__
from medactuary_resources import EXAMPLES, HELP, ICONS

ROOT = Path(__file__).resolve().parent.parent
WORK, DIST = ROOT / "build" / "bundle", ROOT / "dist"
FOLDER = DIST / "MedActuary"
PROGRAMS = {"medactuary": "MedActuary command line", "medactuary-desktop": "MedActuary"}
CHECKSUMS = "SHA256SUMS.txt"


def main() -> None:
    if sys.argv[1:] != ["--repack"]:  # after signing, only the checksums and the zip are made again
        build()
    files = sorted(path for path in FOLDER.rglob("*") if path.is_file() and path.name != CHECKSUMS)
    write_checksums(files, FOLDER / CHECKSUMS)
    archive = DIST / f"MedActuary-{__version__}-{platform.system()}-{platform.machine()}.zip".lower()
    write_zip(archive)
    write_checksums([archive], archive.with_name(f"{archive.name}.sha256"))
    print(f"{archive}: {archive.stat().st_size / 1e6:.0f} MB")


def build() -> None:
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    write_icon(WORK / "medactuary.ico")
    for name, description in PROGRAMS.items():
        (WORK / f"{name}.version").write_text(version_details(name, description), encoding="utf-8")
    recipe = ROOT / "packaging" / "medactuary.spec"
    places = ("--workpath", str(WORK), "--distpath", str(DIST))
    subprocess.run(
        [sys.executable, "-m", "PyInstaller", "-y", "--log-level=WARN", *places, str(recipe)], check=True
    )

    if sys.platform == "linux" and shutil.which("strip"):  # a self-built Python carries 10 MB of symbols
        own = [*FOLDER.glob("_internal/libpython*"), *FOLDER.glob("_internal/python3*/lib-dynload/*.so")]
        subprocess.run(["strip", "--strip-debug", *own], check=True)

    found = components(json.loads((WORK / "sources.json").read_text(encoding="utf-8")))
    write_licences(found, FOLDER / "licences")
    write_cyclonedx(found, FOLDER / "components.cdx.json")
    shutil.copyfile(ROOT / "LICENSE", FOLDER / "LICENSE.txt")
    shutil.copyfile(ROOT / "docs" / "it.md", FOLDER / "README-IT.txt")
    shutil.copyfile(ICONS / "medactuary.svg", FOLDER / "medactuary.svg")
    shutil.copytree(EXAMPLES, FOLDER / "examples")
    shutil.copytree(HELP, FOLDER / "help")


def write_icon(path: Path) -> None:
    """Qt writes an .ico of one size only, so the sizes are packed here, each as a PNG."""
    application = QGuiApplication(["bundle", "-platform", "offscreen"])
    sizes = (16, 24, 32, 48, 64, 256)
    directory, images = struct.pack("<3H", 0, 1, len(sizes)), b""
    for size in sizes:
        image = QImage(size, size, QImage.Format.Format_ARGB32)
        image.fill(Qt.GlobalColor.transparent)
        with QPainter(image) as painter:
            QSvgRenderer(str(ICONS / "medactuary.svg")).render(painter)
        png = QBuffer()
        image.save(png, "PNG")  # type: ignore[call-overload]
        start = 6 + 16 * len(sizes) + len(images)
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, png.data().size(), start)
        images += png.data().data()
    path.write_bytes(directory + images)
    application.shutdown()


def version_details(name: str, description: str) -> str:
    """What Windows shows under Properties, in PyInstaller's notation."""
    numbers = (*map(int, re.findall(r"\d+", __version__)[:3]), 0)
    details = {
        "ProductName": "MedActuary",
        "FileDescription": description,
        "ProductVersion": __version__,
        "FileVersion": __version__,
        "OriginalFilename": f"{name}.exe",
        "LegalCopyright": "The MedActuary authors. MIT licence.",
    }
    strings = ", ".join(f"StringStruct({key!r}, {value!r})" for key, value in details.items())
    return (
        f"VSVersionInfo(ffi=FixedFileInfo(filevers={numbers}, prodvers={numbers}), kids=["
        f"StringFileInfo([StringTable('040904B0', [{strings}])]), "
        "VarFileInfo([VarStruct('Translation', [1033, 1200])])])"
    )


def write_checksums(files: list[Path], path: Path) -> None:
    """In the form that `sha256sum --check` reads."""
    lines = (
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.relative_to(path.parent).as_posix()}\n"
        for file in files
    )
    path.write_text("".join(lines), encoding="utf-8", newline="\n")


def write_zip(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(FOLDER.rglob("*")):
            name = file.relative_to(DIST).as_posix()
            if file.is_symlink():  # followed, it would store the largest libraries twice
                link = zipfile.ZipInfo(name)
                link.external_attr = (stat.S_IFLNK | 0o777) << 16
                archive.writestr(link, str(file.readlink()))
            elif file.is_file():
                archive.write(file, name)


if __name__ == "__main__":
    main()
