"""Rewrites the manual's reference and the typed functions from the declarations. Tests fail if they lag."""

import re
from collections.abc import Iterable

from medactuary.analysis import Method
from medactuary.importing import SETTINGS
from medactuary.methods import all_methods
from medactuary.workspace.description import contents, need, recommendation
from medactuary.workspace.examples import examples_of
from medactuary_resources import HELP
from write_functions import write_functions

PAGE = HELP / "reference.md"


def reference() -> str:
    lines = ["# Reference", "", "Every table, column, option and example, by the name that the commands use."]
    for method in all_methods():
        lines += _section(method)
    choices = ((item.key, item.label, " or ".join(item.choices), item.help) for item in SETTINGS)
    lines += [
        "",
        "## Import choices (`--read`)",
        *_grid(("Key", "In the import view", "Takes", "Meaning"), choices),
    ]
    return "\n".join(lines) + "\n"


def _section(method: Method) -> list[str]:
    lines = ["", f"## {method.title} (`{method.name}`)"]
    for table in method.tables:
        lines += [
            "",
            f"### Table `{table.name}`{'' if table.required else ' (optional)'}",
            "",
            _plain(table.help),
        ]
        roles = ((role.name, need(table, role), contents(role), role.help) for role in table.roles)
        lines += _grid(("Role", "Needed", "Holds", "Meaning"), roles)
    options = (
        (
            name,
            option.text(option.default) or "none",
            recommendation(option),
            option.allowed,
            f"{option.label}. {option.help}",
        )
        for name, option in method.options.declared().items()
    )
    lines += ["", "### Options", *_grid(("Option", "Default", "Recommended", "Takes", "Meaning"), options)]
    examples = ((example.name, example.title, example.credit) for example in examples_of(method))
    return [*lines, "", "### Examples", *_grid(("Example", "Shows", "Data"), examples)]


def _grid(headers: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> list[str]:
    body = [" | ".join((f"`{name}`", *map(_plain, rest))) for name, *rest in rows]
    return ["", f"| {' | '.join(headers)} |", "|---" * len(headers) + "|", *(f"| {row} |" for row in body)]


def _plain(text: str) -> str:
    return re.sub(r"([|*<])", r"\\\1", " ".join(text.split()))


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8", newline="\n")
    write_functions()
