"""Neither a new nor a renamed field can change the format of a workbook unnoticed."""

from dataclasses import fields
from typing import get_args

import pytest

from medactuary.analysis import Fix, Format, Layer, Notice, Place, Report
from medactuary.workbook.layout import stored_keys
from medactuary.workbook.layout.front import COVER_FIELDS
from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Workspace

EVERY = {name: item for name, item in vars(stored_keys).items() if isinstance(item, stored_keys.Stored)}
EVERY |= stored_keys.LAYERS
# As saved workbooks have them. A key may be added here; none may be changed or taken out.
KEYS = {
    "PLACE": "file sheet cell table row column option",
    "FIX": "label settings",
    "NOTICE": "code level text place fix public",
    "HEADLINE": "label value format sentence error name rank people public",
    "CHECK": "code title status text advice fix decisive public",
    "COLUMN": "name title format help simulated error personal",
    "TABLE": "name title note detail member_level people totals_by public",
    "STEP": "name title format formula",
    "WORKING": "name title note member_level people",
    "AXIS": "title format log labels",
    "CHART": "name title x y layers view note horizontal stacked member_level people public",
    "IMPORT_RECORD": "file sheet rows_read rows_used left_out totals fingerprint",
    "RESULT": "settings fingerprints computed_at environment scenarios marked minimum_cell",
    "LINK": "source table digest people pooled_people",
    "PRESENTATION": "commentary exhibits appendix",
    "COVER": "entity valuation_date purpose author reviewer status reliances notes currency unit "
    "intended_users qualification subsequent_events signatory signed_on",
    "DIGESTS": "rows columns parities",
    "line": "label x y colour dashed",
    "points": "label x y colour hollow names",
    "bars": "label x y colour width",
    "band": "label x low high colour",
    "spans": "label x low high colour thick",
    "marker": "label value axis colour",
    "heatmap": "label values format centre texts least_reach",
}


def test_the_keys_are_those_that_workbooks_have():
    assert {name: " ".join(stored.keys) for name, stored in EVERY.items()} == KEYS
    assert " ".join(stored_keys.FORMAT_NAMES.values()) == "text flag count money cents number percent"
    assert " ".join(COVER_FIELDS) == KEYS["COVER"]


@pytest.mark.parametrize("name", EVERY)
def test_every_field_has_a_key_or_is_stored_apart(name):
    stored = EVERY[name]
    mapped = [field for field, _ in stored.keys.values()]
    assert sorted([*mapped, *stored.apart]) == sorted(field.name for field in fields(stored.kind))


def test_every_kind_of_layer_and_format_has_a_name():
    assert {stored.kind for stored in stored_keys.LAYERS.values()} == set(get_args(Layer))
    assert set(stored_keys.FORMAT_NAMES) == set(Format)


@pytest.mark.parametrize(
    ("kind", "stored", "not_stored"),
    [
        (Report, "headlines checks tables charts notices workings", ""),
        (Workspace, "method options tables result credit withheld scenarios links presentation", "following"),
        (Filing, "workspaces cover minimum_cell reviewed", "path notices seen carried"),
    ],
)
def test_what_is_spread_over_records_has_no_further_field(kind, stored, not_stored):
    assert {field.name for field in fields(kind)} == {*stored.split(), *not_stored.split()}


def test_a_missing_key_gives_the_default_and_an_unknown_one_is_passed_over():
    notice = Notice("a", "info", "Text.", Place("f.csv", row=3), Fix.of("Mend it", years="5"))
    content = stored_keys.NOTICE.content(notice)
    assert stored_keys.NOTICE.read(content | {"later": 1}) == notice
    assert stored_keys.NOTICE.read({"code": "a", "level": "info", "text": "Text."}) == Notice(
        "a", "info", "Text."
    )
