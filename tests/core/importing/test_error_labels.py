"""Text that reads like an Excel error is a label; an error cell is not."""

import openpyxl
import pytest

from medactuary.methods import method_named
from medactuary.workbook.opening import open_filing
from medactuary.workbook.saving import save_filing
from medactuary.workspace.filing import Filing
from medactuary.workspace.loading import load_workspace


def loaded_and_reopened(folder, kind):
    book = openpyxl.Workbook()
    for row in (["group", "cost"], ["A", 10], ["#N/A", 20]):
        book.active.append(row)
    book.active["A3"].data_type = kind
    book.save(folder / "costs.xlsx")
    workspace = load_workspace(method_named("severity"), {"costs": folder / "costs.xlsx"})
    save_filing(Filing((workspace,)), folder / "filed.xlsx")
    return workspace, *open_filing(folder / "filed.xlsx").workspaces


def test_the_text_stays_a_label_with_a_warning(tmp_path):
    for workspace in loaded_and_reopened(tmp_path, "s"):
        assert set(workspace.inputs["costs"].labels("group")) == {"A", "#N/A"}
        assert "label-like-error" in {notice.code for notice in workspace.tables["costs"].notices}


def test_the_error_cell_stops_the_run_also_after_a_save(tmp_path):
    for workspace in loaded_and_reopened(tmp_path, "e"):
        with pytest.raises(ValueError, match=r"A3: 'group' holds the Excel error #N/A\. "):
            workspace.computed()
