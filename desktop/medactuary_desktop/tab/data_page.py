"""An input table in its tab: the columns' roles, the reconciliation with the source, and the cells."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from medactuary.analysis import Format, InputTable, Notice
from medactuary.importing import ImportedTable, ImportRecord
from medactuary.methods import method_named
from medactuary_desktop.numbers import local
from medactuary_desktop.results.checks import FewNotices
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.filing_actions import FilingActions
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


def origin(record: ImportRecord) -> str:
    if not record.file:
        return "Typed in"
    return f"{record.file}, sheet {record.sheet}" if record.sheet else record.file


def reconciliation(record: ImportRecord) -> str:
    """Rows read, handed on and left out, and the control totals. The method may leave out more."""
    text = f"{row_count(record.rows_read)} read"
    if not record.fingerprint:
        return f"{text}."
    reasons = "; ".join(
        f"{reason}: {local(count, Format.COUNT)}" for reason, count in record.left_out.items() if count
    )
    left_out = local(sum(record.left_out.values()), Format.COUNT)
    text += f", {local(record.rows_used, Format.COUNT)} passed to the method, "
    text += f"{left_out} left out in reading ({reasons})." if reasons else "none left out in reading."
    totals = [
        f"{words(role).lower()} {local(total, Format.CENTS if total % 1 else Format.COUNT)}"
        for role, total in record.totals.items()
    ]
    return f"{text} Control totals: {'; '.join(totals)}." if totals else text


class DataPage(QWidget):
    def __init__(
        self, controller: TabController, actions: DataActions, filing: FilingActions, spec: InputTable
    ) -> None:
        super().__init__()
        self._controller = controller
        self._spec = spec
        self._origin = OneLine("muted")
        self.mapping = MappingForm(spec)
        self.record = label()
        self.record.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._help = label(spec.help, "muted")
        self.notices = FewNotices()
        self.notices.fix.connect(controller.apply_fix)
        self.editor = TableEditor(controller.activity.runner, spec, lambda: controller.follows_keystrokes)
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
        self.source_button = button(
            "", lambda: filing.show_method(controller.workspace.links[spec.name].source)
        )
        title = label(spec.title, "heading", wrap=False)
        heading = row(title, self._origin, self.import_button, self.replace_button, self.source_button)
        heading.setStretch(1, 1)
        # Under the cells, which must not move while they are typed in.
        summary = framed(
            column(self.record, self._help, self.notices, spacing=4, margins=(10, 6, 10, 6)), "card"
        )
        layout = column(heading, self.mapping, self.editor, summary, spacing=10, margins=PAGE_MARGINS)
        layout.setStretchFactor(self.editor, 1)
        self._area = scrolled(framed(layout))
        self.setLayout(column(self._area))

        self.mapping.mapped.connect(partial(controller.map_role, spec.name))
        self.mapping.column_wanted.connect(partial(controller.add_column, spec.name))
        self.editor.edited.connect(partial(controller.edit, spec.name))
        self.editor.typing.taken_back.connect(lambda: controller.take_back(self.editor.typing.entry))
        controller.changed.connect(self._refresh)
        self._refresh()

    def go_to(self, row: int, column: int) -> None:
        self.editor.go_to(row, column)
        self._area.ensureWidgetVisible(self.editor.grid)

    def _notices_of(self, table: ImportedTable) -> list[Notice]:
        """What the method said of this table, such as rows that it left out, then those of the reading."""
        result, read = self._controller.workspace.current, {notice.text for notice in table.notices}
        said = [each for each in result.report.notices if each.text not in read] if result else []
        return [*(each for each in said if each.place.table == self._spec.name), *table.notices]

    def _refresh(self) -> None:
        table = self._controller.workspace.tables.get(self._spec.name)
        if table is None:
            return
        source, recipe = self._controller.draft(self._spec.name)
        link = self._controller.workspace.links.get(self._spec.name)
        self._origin.setText(f"Linked to {origin(table.record)}" if link else origin(table.record))
        self.source_button.setText(f"Go to {method_named(link.source).title}" if link else "")
        self.source_button.setVisible(link is not None)
        self.replace_button.setVisible(link is None)
        self.editor.allow_editing(link is None)
        self.mapping.show_mapping(source.headers, recipe, table.guessed)
        # A table that was started here has nothing to choose, and nothing to reconcile with.
        self.mapping.setVisible(bool(source.file) or len(source.headers) < len(self._spec.roles))
        self.record.setVisible(bool(source.file))
        self.record.setText(reconciliation(table.record))
        self._help.setVisible(not table.record.file)
        self.notices.show_notices(self._notices_of(table))
        self.editor.show_source(source, recipe)
        if self._controller.settled:
            self.editor.show_as_read(table)
        place = table.problem.place if table.problem else None
        known = place is not None and place.row is not None and place.column is not None
        self.editor.grid.cells.faulty = (place.row or 0, place.column or 0) if place and known else None
        self.editor.grid.viewport().update()
