"""A method's declaration in words: for `medactuary describe`, the templates and the manual's reference."""

import textwrap

from medactuary.analysis import InputTable, Kind, Method, Option, Role
from medactuary.workspace.examples import examples_of

_KINDS = {
    Kind.LABEL: "text",
    Kind.PERIOD: "a year, quarter, month or date",
    Kind.DATE: "a date",
    Kind.NUMBER: "a number",
    Kind.FLAG: "yes or no",
    Kind.EITHER: "numbers or text",
}


def need(table: InputTable, role: Role) -> str:
    if role.name in table.one_of:
        return " or ".join(table.one_of)
    return "required" if role.required else "optional"


def contents(role: Role) -> str:
    """What the cells of a role's column hold."""
    words = _KINDS[role.kind]
    if role.minimum is not None:
        words += f" from {role.minimum:.15g}"
    if role.maximum is not None:
        words += f" up to {role.maximum:.15g}"
    if role.many:
        words += ", in one or more columns"
    return f"{words}; blank means {role.blank}" if role.blank else words


def recommendation(option: Option) -> str:
    """The recommended value in words; empty if the released default is the one to use."""
    if option.recommended is None:
        return ""
    if callable(option.recommended):
        return option.recommended_when.rstrip(".") or "it depends on the data"
    return option.text(option.parse(option.recommended))


def description_text(method: Method) -> str:
    lines = [f"{method.title}: {method.question}"]
    for table in method.tables:
        lines += [
            "",
            *_entry(f"Table {table.name}{'' if table.required else ' (optional)'}: {table.help}", ""),
        ]
        for role in table.roles:
            lines += _entry(f"{role.name} ({need(table, role)}; {contents(role)}): {role.help}")
    lines += ["", "Options"]
    for name, option in method.options.declared().items():
        advice = f" Recommended: {words}." if (words := recommendation(option)) else ""
        lines += _entry(f"{name}={option.text(option.default)} ({option.allowed}): {option.help}{advice}")
    lines += ["", "Examples"]
    for example in examples_of(method):
        lines += _entry(f"{example.name}: {example.title}")
    return "\n".join(lines)


def _entry(text: str, indent: str = "  ") -> list[str]:
    return textwrap.wrap(text, 100, initial_indent=indent, subsequent_indent="      ", break_on_hyphens=False)
