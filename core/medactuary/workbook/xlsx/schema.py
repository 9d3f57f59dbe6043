"""Where the file format is stricter than openpyxl."""

from lxml import etree

from medactuary.workbook.xlsx.package import MAIN, parsed, serialised

STYLES = "xl/styles.xml"
MOST_WIDTH = 255  # characters
_FONT = "b i strike condense extend outline shadow u vertAlign sz color name family charset scheme"


def fonts_in_order(styles: bytes) -> bytes:
    """The styles with each font's properties in the order that Microsoft's Open XML SDK asks for."""
    root = parsed(styles)
    for font in root.iter(f"{MAIN}font"):
        font[:] = sorted(font, key=lambda item: _FONT.split().index(etree.QName(item).localname))
    return serialised(root)
