"""Microsoft's Open XML SDK accepts what we write. It comes from npm, so only .ci/run names it."""

import json
import os
import subprocess
from dataclasses import replace

import pytest

from core.workbook.frozen import small_filing
from core.workbook.test_nothing_lost import add_own_sheets, add_workbook_parts
from core.workbook.test_round_trip import LABELS
from medactuary.methods import all_methods
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workbook.template import write_template
from medactuary.workspace.presentation import Presentation
from support import toy

VALIDATOR = os.environ.get("OOXML_VALIDATOR", "")
pytestmark = pytest.mark.skipif(not VALIDATOR, reason="OOXML_VALIDATOR does not name the validator")


def faults(path):
    done = subprocess.run([VALIDATOR, path], capture_output=True, text=True, check=False)
    return {error["description"] for error in json.loads(done.stdout)["errors"]}


def test_it_can_fail(path):
    with toy.edited(path) as workbook:
        workbook["Cover"].column_dimensions["A"].width = 300
    assert any("width" in fault for fault in faults(path))


def test_a_filing_of_every_method(tmp_path):
    assert faults(save_filing(small_filing(every_chart=True), tmp_path / "all.xlsx").path) == set()


def test_the_templates(tmp_path):
    for method in all_methods():
        write_template(method, tmp_path / "template.xlsx")
        assert faults(tmp_path / "template.xlsx") == set(), method.name


def test_awkward_labels(tmp_path):
    filing = toy.filing(toy.claims((*LABELS, "x" * 40_000, "word " * 200), rows=60))
    workspace = replace(
        filing.workspaces[0], credit="Invented.", presentation=Presentation({"": "\n".join(LABELS)})
    )
    cover = replace(toy.COVER, entity='=1+1 & <b>\x01"' * 40, valuation_date="&" * 99, currency='"€"\x02')
    filing = replace(filing, workspaces=(workspace,), cover=cover)
    assert faults(save_filing(filing, tmp_path / "odd.xlsx").path) == set()


def test_the_users_own_work(path):
    add_own_sheets(path)
    add_workbook_parts(path)
    theirs = faults(path)
    assert faults(save_filing(open_filing(path), path).path) <= theirs
