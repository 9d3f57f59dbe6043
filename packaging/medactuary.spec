# The PyInstaller recipe, run by bundle.py: two programs over one folder of libraries.
# One folder, because group policy blocks one-file programs, which unpack into TEMP.
import json
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

sys.path.insert(0, SPECPATH)
from trimming import UNUSED_MODULES, trimmed

HERE = Path(SPECPATH)
WORK = Path(workpath).parent
LAUNCHERS = {"medactuary": "command", "medactuary-desktop": "window"}

found = Analysis(
    [str(HERE / "launchers" / f"{launcher}.py") for launcher in LAUNCHERS.values()],
    # Methods are imported by name when they run.
    hiddenimports=collect_submodules("medactuary") + collect_submodules("medactuary_desktop"),
    datas=collect_data_files("medactuary_resources"),
    excludes=UNUSED_MODULES,
    # python-docx finds its templates by way of the folders of its source files.
    module_collection_mode={"docx": "pyz+py"},
)
binaries, datas = trimmed(found.binaries, found.datas)
modules = PYZ(found.pure)

programs = []
for name, launcher in LAUNCHERS.items():
    windows = {"icon": str(WORK / "medactuary.ico"), "version": str(WORK / f"{name}.version")}
    programs.append(
        EXE(
            modules,
            [script for script in found.scripts if script[0] == launcher or script[0] not in LAUNCHERS.values()],
            name=name,
            console=launcher == "command",
            exclude_binaries=True,
            upx=False,
            **(windows if sys.platform == "win32" else {}),
        )
    )
COLLECT(*programs, binaries, datas, name="MedActuary", upx=False)

# For the list of components: where each bundled file came from.
sources = [source for _, source, kind in (*found.pure, *binaries, *datas) if kind != "SYMLINK" and source != "-"]
(WORK / "sources.json").write_text(json.dumps(sources), encoding="utf-8")
