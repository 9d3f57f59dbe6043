"""The lines of the scenarios form: a variation, a named scenario, and the goal."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QSizePolicy, QWidget

from medactuary.analysis import Format, Headline, InputError, Option
from medactuary.workspace.goal_seek import check_goal
from medactuary.workspace.scenarios import Case, Goal, Variation
from medactuary.workspace.varying import Lever
from medactuary_desktop.scenarios.choices import KeyedChoice, SearchedChoice
from medactuary_desktop.scenarios.values import all_stored, choices_of, hint, shown, stored
from medactuary_desktop.tab.option_fields import understood, unit_of, worded
from medactuary_desktop.tab.several import Several
from medactuary_desktop.widgets import OneLine, button, column, ems, label, row, tooltip

_WHICH = "An option or a column: type to search"
_LEAD = 8  # ems, for the first word of each line


@dataclass(frozen=True)
class Material:
    """What the lines can choose from."""

    levers: Mapping[str, Lever]
    headlines: Sequence[Headline]
    money: str

    def lever(self, name: str) -> Lever:
        """One whose table has gone is still shown, so that it can be removed."""
        return self.levers.get(name) or Lever(name, Option("", f"{name} (not available)", ""), "")


class Line(QWidget):
    # An entry is complete.
    edited = Signal()
    removed = Signal()

    def _typed(self, name: str, text: str = "", prompt: str = "") -> QLineEdit:
        line = QLineEdit(text, placeholderText=prompt)
        line.setAccessibleName(name)
        line.editingFinished.connect(self.edited)
        return line

    def _unit_label(self) -> OneLine:
        unit = OneLine("muted")
        unit.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        unit.setFixedWidth(ems(self, 5))
        return unit

    def _remover(self) -> QPushButton:
        return button("Remove", self.removed.emit, "link")

    def _lead(self, text: str) -> QWidget:
        lead = label(text, wrap=False)
        lead.setFixedWidth(ems(self, _LEAD))
        return lead


class Setting(Line):
    """Something that can be varied, with one value or several."""

    def __init__(self, material: Material, name: str, values: Sequence[str], *, several: bool) -> None:
        super().__init__()
        self._material, self._several = material, several
        self.lever = SearchedChoice("What to vary", _WHICH)
        self.typed = self._typed("Values" if several else "Value")
        self.ticked = Several("Values", "(tick the values)")
        self.picked = KeyedChoice("Value", "Choose the value")
        self._unit = self._unit_label()
        layout = row(
            *([self._lead("Vary")] if several else []),
            self.lever,
            self.typed,
            self.ticked,
            self.picked,
            self._unit,
            self._remover(),
        )
        for widget, stretch in ((self.lever, 2), (self.typed, 3), (self.ticked, 3), (self.picked, 3)):
            layout.setStretchFactor(widget, stretch)
        self.setLayout(layout)
        self.lever.activated.connect(self._on_lever)
        self.ticked.chosen.connect(self._on_ticks)
        self.picked.activated.connect(self.edited)
        self._offer(name)
        self._show_values(values)

    def show_material(self, material: Material) -> None:
        self._material = material
        self._offer(self.lever.key)

    def variation(self) -> Variation | None:
        """None while the line is unfinished."""
        name = self.lever.key
        lever, text = self._material.lever(name), self.typed.text()
        if choices_of(lever.option):
            values = self.ticked.keys if self._several else (self.picked.key,) * bool(self.picked.key)
        elif self._several:
            values = all_stored(lever, text)
        else:
            values = (stored(lever, text),) if text.strip() else ()
        return Variation(name, values) if name and values else None

    def _offer(self, name: str) -> None:
        lever = self._material.lever(name)
        levers = {**self._material.levers, **({name: lever} if name else {})}
        self.lever.offer({key: each.label for key, each in levers.items()}, name)
        self.lever.setToolTip(tooltip(lever.option.help))
        self.typed.setPlaceholderText(hint(lever, several=self._several) if name else "")
        self._unit.setText(unit_of(lever.option, self._material.money))

    def _show_values(self, values: Sequence[str]) -> None:
        self._shown_for = self.lever.key
        lever = self._material.lever(self.lever.key)
        choices = choices_of(lever.option)
        self.typed.setVisible(not choices)
        self.typed.setEnabled(bool(self.lever.key))
        self.ticked.setVisible(bool(choices) and self._several)
        self.picked.setVisible(bool(choices) and not self._several)
        self.typed.setText("" if choices else shown(lever, values))
        self.ticked.show_keys(choices, tuple(values) if choices else ())
        self.picked.offer({**{value: value for value in values}, **choices}, next(iter(values), ""))

    def _on_lever(self) -> None:
        if self.lever.key != self._shown_for:
            self._offer(self.lever.key)
            self._show_values(())
            values = next(each for each in (self.typed, self.ticked, self.picked) if not each.isHidden())
            QTimer.singleShot(0, values, values.setFocus)  # once the list has closed
            self.edited.emit()

    def _on_ticks(self, keys: tuple[str, ...]) -> None:
        self._show_values(keys)
        self.edited.emit()


class NamedCase(Line):
    def __init__(self, material: Material, case: Case) -> None:
        super().__init__()
        self._material = material
        self.title = self._typed("Name of the scenario", case.title, "Its name")
        self.title.setFixedWidth(ems(self, _LEAD))
        self.title.setCursorPosition(0)
        self.settings: list[Setting] = []
        self._lines = column(spacing=4)
        more = button("And change…", self.add, "link")
        self.setLayout(row(column(self.title, None), column(self._lines, row(more, None), spacing=2)))
        for name, value in case.changes:
            self.add(name, (value,))
        if not case.changes:
            self.add()

    def add(self, name: str = "", values: Sequence[str] = ()) -> None:
        setting = Setting(self._material, name, values, several=False)
        setting.edited.connect(self.edited)
        setting.removed.connect(lambda: self._remove(setting))
        self.settings.append(setting)
        self._lines.addWidget(setting)

    def show_material(self, material: Material) -> None:
        self._material = material
        for setting in self.settings:
            setting.show_material(material)

    def case(self) -> Case | None:
        changes = tuple(
            (each.name, each.values[0]) for setting in self.settings if (each := setting.variation())
        )
        return Case(self.title.text().strip(), changes) if changes else None

    def _remove(self, setting: Setting) -> None:
        self.settings.remove(setting)
        setting.hide()
        setting.deleteLater()
        (self.edited if self.settings else self.removed).emit()


class GoalLine(Line):
    def __init__(self, material: Material, goal: Goal | None) -> None:
        super().__init__()
        self._material = material
        self.figure = KeyedChoice("Figure to reach", "Choose a figure")
        self.lever = SearchedChoice("What to change", _WHICH)
        self.target = self._typed("Target", prompt="The target")
        self.low, self.high = (
            self._typed(name, prompt="(any)") for name in ("Lowest to try", "Highest to try")
        )
        self._units = [self._unit_label(), self._unit_label()]
        remover = self._remover()
        aim = row(label("equal to", wrap=False), self.target)
        span = row(label("from", wrap=False), self.low, label("to", wrap=False), self.high)
        first = row(self._lead("Make"), self.figure, aim, self._units[0], remover)
        second = row(self._lead("by changing"), self.lever, span, self._units[1])
        second.addSpacing(remover.fontMetrics().horizontalAdvance(remover.text()) + 14)
        for layout in (first, second):
            layout.setStretch(1, 2)
            layout.setStretch(2, 3)
        self.setLayout(column(first, second, spacing=4))
        self._offer(goal.headline if goal else "", goal.name if goal else "")
        if goal:
            self.target.setText(worded(self._target_option, goal.target))
            for line, end in ((self.low, goal.low), (self.high, goal.high)):
                line.setText(worded(self._end_option, end))
        for choice in (self.figure, self.lever):
            choice.activated.connect(self._on_choice)

    def show_material(self, material: Material) -> None:
        before, self._material = self._target_option, material
        self._offer(self.figure.key, self.lever.key)
        # Only a result says whether the figure is a percentage; the target must keep its meaning.
        if before.unit != self._target_option.unit and self.target.text().strip():
            with suppress(InputError):
                self.target.setText(worded(self._target_option, understood(before, self.target.text())))

    def goal(self) -> Goal | None:
        if not (self.figure.key and self.lever.key and self.target.text().strip()):
            return None
        low, high = (understood(self._end_option, line.text()) for line in (self.low, self.high))
        goal = Goal(
            self.figure.key, understood(self._target_option, self.target.text()), self.lever.key, low, high
        )
        if self.lever.key not in self._material.levers:
            raise InputError(
                "bad-goal", "The goal seek changes something that is not there.", "Choose another."
            )
        check_goal(goal, self._material.lever(goal.name))
        return goal

    @property
    def _target_option(self) -> Option:
        format = next(
            (each.format for each in self._material.headlines if each.name == self.figure.key), None
        )
        unit = "%" if format is Format.PERCENT else "money" if format in (Format.MONEY, Format.CENTS) else ""
        return Option(0, "The target", "", unit=unit, type=float)

    @property
    def _end_option(self) -> Option:
        return replace(self._material.lever(self.lever.key).option, type=float, optional=True)

    def _offer(self, figure: str, name: str) -> None:
        material = self._material
        figures = {each.name: each.label for each in material.headlines if not isinstance(each.value, str)}
        self.figure.offer({**({figure: figure} if figure else {}), **figures}, figure)
        levers = {key: lever.label for key, lever in material.levers.items() if lever.numeric}
        self.lever.offer({**levers, **({name: material.lever(name).label} if name else {})}, name)
        for unit, option in zip(self._units, (self._target_option, self._end_option), strict=True):
            unit.setText(unit_of(option, material.money))

    def _on_choice(self) -> None:
        self._offer(self.figure.key, self.lever.key)
        self.edited.emit()
