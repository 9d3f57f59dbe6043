"""Columns that several tables share."""

from medactuary.analysis import Column, Format, show_level

CLASS = Column("class", "Class", Format.TEXT)
SERVICE = Column("service", "Service", Format.TEXT)
PERIOD = Column("period", "Period", Format.TEXT)
APPROACH = Column("approach", "Approach", Format.TEXT)


def band_titles(level: float) -> tuple[str, str]:
    return f"{show_level(1 - level)} point", f"{show_level(level)} point"
