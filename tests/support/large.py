"""Small data taken down the ways that are meant for millions of rows."""

from medactuary.analysis import parallel
from medactuary.importing import book, distinct
from medactuary.importing.files import blocks, text_parts


def as_if_large(monkeypatch, block=900):
    monkeypatch.setenv("MEDACTUARY_THREADS", "3")
    monkeypatch.setattr(parallel, "_FEWEST_ROWS", 1)
    monkeypatch.setattr(book, "_MOST_BYTES_HELD", 10)
    monkeypatch.setattr(distinct, "_MANY", 10)
    monkeypatch.setattr(text_parts, "_SAMPLE", 16)
    monkeypatch.setattr(blocks, "FIRST_BLOCK", 50)
    monkeypatch.setattr(blocks, "BLOCK", block)
