"""Recommended settings, remedies and the sign-off, on the toy method."""

from dataclasses import dataclass, replace

import pytest

from medactuary.analysis import Fix, option
from medactuary.workspace.filing import Cover, Filing
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.workspace import Workspace
from support import toy


@dataclass(frozen=True)
class Advised(toy.ToyOptions):
    margin: float = option(0.05, "Margin", "", recommended=0.1)
    cap: float | None = option(
        None, "Cap", "", recommended=lambda inputs, options: len(inputs["claims"]) / options.margin
    )


METHOD = replace(toy.METHOD, options=Advised, exhibits=("table:groups", "chart:bars"))


def test_recommended_values_follow_the_data_until_they_are_set():
    start = Workspace.recommended(METHOD)
    assert (start.options.margin, start.options.cap) == (0.1, None)
    workspace = toy.workspace(method=METHOD, start=start)
    assert workspace.options.cap == 400
    assert workspace.with_options({"margin": 0.05}).options.cap == 800
    shorter = {"claims": toy.claims(rows=20)}
    assert load_workspace(METHOD, shorter, start=workspace).options.cap == 200
    assert load_workspace(METHOD, shorter, start=workspace.with_options({"cap": ""})).options.cap is None
    assert toy.workspace(method=METHOD).options == Advised()


def test_the_recommended_report_keeps_only_the_chosen_exhibits():
    workspace = toy.workspace(method=METHOD, start=Workspace.recommended(METHOD)).computed()
    report = workspace.result.report
    short = workspace.presentation.chosen(report)
    assert [item.name for item in (*short.tables, *short.charts)] == ["groups", "bars"]
    assert (short.headlines, short.checks, short.workings) == (
        report.headlines,
        report.checks,
        report.workings,
    )
    assert replace(workspace.presentation, appendix=True).chosen(report) is report


def test_a_fix_sets_options_and_import_choices():
    fix = Fix("Keep plan A", (("claims:keep.plan", "A"), ("margin", "20%")))
    fixed = toy.workspace().with_fix(fix)
    assert (len(fixed.inputs["claims"]), fixed.options.margin) == (20, 0.2)
    assert fix.flags == "--read claims:keep.plan=A --set margin=20%"


@pytest.mark.parametrize("change", [{"options": {"margin": 0.2}}, {"source": toy.claims(rows=39)}])
def test_the_sign_off_lapses_when_data_or_settings_change(change):
    cover = Cover(reviewer="R", status="Final", signed_on="2026-01-05")
    signed = Filing((toy.workspace(),)).with_cover(cover)
    assert signed.with_workspaces([toy.workspace().computed()]).standing_cover == cover
    changed = signed.with_workspaces([toy.workspace(**change)])
    standing = changed.standing_cover
    assert (standing.status[:5], standing.reviewer[:6], standing.signed_on) == ("Draft", "Lapsed", "")
    assert changed.with_cover(replace(cover, notes="Only a note")).lapsed
    assert not changed.with_cover(cover, confirmed=True).lapsed
    assert not changed.with_workspaces(signed.workspaces).lapsed
