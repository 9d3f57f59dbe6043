"""What an exported file says."""

import html
import re
from zipfile import ZipFile


def words_in(path):
    """The text of every part of a Word document or a workbook."""
    with ZipFile(path) as package:
        parts = [package.read(name).decode() for name in package.namelist() if name.endswith(".xml")]
    return html.unescape(re.sub(r"<[^>]*>", " ", " ".join(parts)))
