"""LibreOffice as the outside spreadsheet: it re-saves workbooks and calculates their formulas."""

import math
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from python_calamine import CalamineWorkbook

from medactuary.analysis import silent
from medactuary.workbook.layout.sheet import SheetNames
from medactuary.workbook.layout.whole import Layout
from medactuary.workbook.layout.workings import working_sheets
from medactuary.workbook.xlsx.writing import write_workbook
from medactuary.workspace.filing import Cover
from support import missing

_MAC = "/Applications/LibreOffice.app/Contents/MacOS/soffice"
_WINDOWS = "C:/Program Files/LibreOffice/program/soffice.exe"


@cache
def _profile():
    """One for the whole run, as a new one costs seconds; never the user's own."""
    return tempfile.TemporaryDirectory(prefix="libreoffice-")


def converted(paths, folder, to="xlsx"):
    """The files as LibreOffice saves them in `folder`."""
    program = next(filter(None, map(shutil.which, ("soffice", _MAC, _WINDOWS))), None)
    if program is None:
        missing("LibreOffice")
    profile = f"-env:UserInstallation={Path(_profile().name).as_uri()}"
    command = [program, profile, "--headless", "--convert-to", to, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=170)
    return [Path(folder, Path(path).name).with_suffix(f".{to}") for path in paths]


def working_differences(report, tmp_path):
    """For each "working.step" with a formula and filed values: their largest relative difference.

    It is infinite where a formula gives an error, or a text or a blank that was not filed.
    """
    pairs = working_sheets(report.workings, "Test", SheetNames())
    path = Path(tempfile.mkdtemp(dir=tmp_path), "workings.xlsx")
    write_workbook(Layout([sheet for sheet, _ in pairs]), Cover(), None, path, silent)
    (calculated,) = converted([path], path.parent / "calculated")
    return differences_in(calculated, [content for _, content in pairs])


def differences_in(path, workings):
    """The same, for a workbook that LibreOffice has calculated and the records of its workings."""
    found = {}
    with CalamineWorkbook.from_path(path) as book:
        for working in workings:
            place = working.get("down") or working["parts"][0]
            rows = book.get_sheet_by_name(place["sheet"]).to_python(skip_empty_area=False)[place["top"] :]
            for number, step in enumerate(working["steps"]):
                if "column" in step and step["formula"]:
                    at = step.get("formula_column", 1)
                    own = rows[number : number + 1] if working.get("down") else rows[: place["rows"]]
                    cells = [row[at : at + 3] for row in own]
                    largest = max((abs(row[1]) for row in cells if isinstance(row[1], float)), default=0)
                    sizes = (_relative(*row, largest) for row in cells)
                    found[f"{working['name']}.{step['name']}"] = max(sizes, default=0.0)
    return found


def _relative(live, filed, difference, largest):
    if not isinstance(difference, float):  # "differs", or an error, which reads as a blank
        return math.inf
    if not isinstance(live, float) or live == filed:
        return 0.0
    # A figure that should be zero is measured against its column, or against 1 if all of that is zero.
    return abs(live - filed) / (max(abs(filed), largest * 1e-3) if largest > 1e-6 else 1)
