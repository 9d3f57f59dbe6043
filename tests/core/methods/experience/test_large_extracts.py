"""Blocks and threads change no figure."""

import pandas as pd

import medactuary
from medactuary.analysis import arrays
from support.large import as_if_large


def test_files_read_in_blocks_on_three_threads_give_the_same_report(extracts, whole, tmp_path, monkeypatch):
    for name in ("claims", "eligibility"):
        getattr(extracts, name).to_csv(tmp_path / f"{name}.csv", index=False)
    as_if_large(monkeypatch, block=20_000)
    monkeypatch.setattr(arrays, "_BATCH", 500)
    report = medactuary.experience(tmp_path / "claims.csv", eligibility=tmp_path / "eligibility.csv")
    assert [notice.text for notice in report.notices] == [notice.text for notice in whole.notices]
    assert report.headlines == whole.headlines
    for ours, plain in zip(report.tables, whole.tables, strict=True):
        pd.testing.assert_frame_equal(ours.frame, plain.frame, check_exact=True)
        assert repr(ours.people) == repr(plain.people)
