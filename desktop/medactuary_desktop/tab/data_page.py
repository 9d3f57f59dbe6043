"""An input table in its tab: the columns' roles, the reconciliation with the source, and the cells."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from medactuary.analysis import Format, InputTable
from medactuary.importing import ImportRecord
from medactuary_desktop.numbers import local
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.mapping_form import MappingForm
from medactuary_desktop.tables.editor import TableEditor
from medactuary_desktop.tables.view import row_count
from medactuary_desktop.widgets import (
    PAGE_MARGINS,
    OneLine,
    button,
    column,
    ems,
    framed,
    label,
    row,
    scrolled,
    words,
)

_MOST_NOTICES = 3  # here; the Checks page has them all


def origin(record: ImportRecord) -> str:
    if not record.file:
        return "Typed in"
    return f"{record.file}, sheet {record.sheet}" if record.sheet else record.file


def reconciliation(record: ImportRecord) -> str:
    """Rows read, used and left out, and the control totals."""
    text = f"{row_count(record.rows_read)} read"
    if not record.fingerprint:
        return f"{text}."
    reasons = "; ".join(
        f"{reason}: {local(count, Format.COUNT)}" for reason, count in record.left_out.items() if count
    )
    left_out = local(sum(record.left_out.values()), Format.COUNT)
    text += f", {local(record.rows_used, Format.COUNT)} used, "
    text += f"{left_out} left out ({reasons})." if reasons else "none left out."
    totals = [
        f"{words(role).lower()} {local(total, Format.CENTS if total % 1 else Format.COUNT)}"
        for role, total in record.totals.items()
    ]
    return f"{text} Control totals: {'; '.join(totals)}." if totals else text


class DataPage(QWidget):
    def __init__(self, controller: TabController, actions: DataActions, spec: InputTable) -> None:
        super().__init__()
        self._controller = controller
        self._spec = spec
        self._origin = OneLine("muted")
        self.mapping = MappingForm(spec)
        self.record = label()
        self.record.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._notices = label(look="muted")
        self.editor = TableEditor(controller.activity.runner, spec)
        self.editor.grid.setMinimumHeight(ems(self, 14))
        self.import_button = button(
            "Import view…",
            partial(actions.import_view, spec.name),
            tip="Change the sheet, range or headers, filter rows, or turn a wide table into a long one",
        )
        self.replace_button = button(
            "Replace data…",
            partial(actions.replace_data, spec.name),
            tip="Read another file, such as next quarter's, with the same choices",
        )
        title = label(spec.title, "heading", wrap=False)
        heading = row(title, self._origin, self.import_button, self.replace_button)
        heading.setStretch(1, 1)
        summary = framed(column(self.record, self._notices, spacing=2, margins=(10, 6, 10, 6)), "card")
        layout = column(heading, self.mapping, summary, self.editor, spacing=10, margins=PAGE_MARGINS)
        layout.setStretchFactor(self.editor, 1)
        self._area = scrolled(framed(layout))
        self.setLayout(column(self._area))

        self.mapping.mapped.connect(partial(controller.map_role, spec.name))
        self.mapping.column_wanted.connect(partial(controller.add_column, spec.name))
        self.editor.edited.connect(partial(controller.edit, spec.name))
        controller.changed.connect(self._refresh)
        self._refresh()

    def go_to(self, row: int, column: int) -> None:
        self.editor.go_to(row, column)
        self._area.ensureWidgetVisible(self.editor.grid)

    def _refresh(self) -> None:
        table = self._controller.workspace.tables.get(self._spec.name)
        if table is None:
            return
        source, recipe = self._controller.draft(self._spec.name)
        self._origin.setText(origin(table.record))
        self.import_button.setEnabled(table.book is not None)
        self.mapping.show_mapping(source.headers, recipe, table.guessed)
        # A table that was started here has nothing to choose, and nothing to reconcile with.
        self.mapping.setVisible(bool(source.file) or len(source.headers) < len(self._spec.roles))
        self.record.setVisible(bool(source.file))
        self.record.setText(reconciliation(table.record))
        notices = [notice.text for notice in sorted(table.notices, key=lambda notice: notice.level == "info")]
        if (more := len(notices) - _MOST_NOTICES) > 0:
            notices[_MOST_NOTICES:] = [f"The Checks page lists {more} more."]
        if not table.record.file:
            notices.insert(0, self._spec.help)
        self._notices.setText("\n".join(notices))
        self._notices.setVisible(bool(notices))
        self.editor.show_source(source, recipe)
        if self._controller.settled:
            self.editor.show_as_read(table)
        place = table.problem.place if table.problem else None
        known = place is not None and place.row is not None and place.column is not None
        self.editor.grid.cells.faulty = (place.row or 0, place.column or 0) if place and known else None
        self.editor.grid.viewport().update()
