"""Changing the XML inside a workbook, for what openpyxl cannot do or would not keep."""

import re
from zipfile import ZipFile

from medactuary.workbook.xlsx.package import Package


def rewrite(path, part, pattern, replacement, added=()):
    """Replace the first match in a part, or in the sheet of that name. `added` has further parts by name."""
    with ZipFile(path) as archive:
        sheets = Package(archive).sheets
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    name = sheets[part].part if part in sheets else part
    parts[name], count = re.subn(pattern, replacement, parts[name], count=1, flags=re.DOTALL)
    assert count == 1
    with ZipFile(path, "w") as archive:
        for name, content in (parts | dict(added)).items():
            archive.writestr(name, content)
