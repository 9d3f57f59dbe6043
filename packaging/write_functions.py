"""Writes the methods' Python functions from their declarations, since an editor reads only source."""

import subprocess
import sys
import textwrap
from pathlib import Path

from medactuary.analysis import Method, Option
from medactuary.methods import all_methods
from medactuary.workspace.description import recommendation
from medactuary.workspace.scripts import option_keyword, table_keyword

MODULE = Path(__file__).resolve().parent.parent / "core" / "medactuary" / "api" / "methods.py"

_HEAD = '''"""One typed function for each method. Written by packaging/write_reference.py: do not edit."""

from collections.abc import Mapping, Sequence
from typing import Literal

from medactuary.analysis import Report
from medactuary.api.running import UNSET, Data, Names, Varied, given, run
'''
_FUNCTION = '''

def {name}(
    {first}: Data = UNSET, *, {tables}
    mapping: Names | None = None, filters: Names | None = None, read: Mapping[str, str] | None = None,
    recommended: bool = False, vary: Varied | None = None, {options}
) -> Report:
    """{question}

    See `medactuary.run` for mapping, filters, read, recommended and vary.

    Parameters
    ----------
{entries}
    """
    return run(
        "{name}", given({{{table_values}}}), mapping=mapping, filters=filters, read=read,
        options=given({{{option_values}}}), recommended=recommended, vary=vary,
    )
'''


def write_functions() -> None:
    source = _HEAD + "".join(map(_function, all_methods()))
    formatter = (sys.executable, "-m", "ruff", "format", "--stdin-filename", str(MODULE))
    MODULE.write_bytes(subprocess.check_output(formatter, input=source.encode()))


def _function(method: Method) -> str:
    tables = {table_keyword(method, table.name): table for table in method.tables}
    options = {option_keyword(name): option for name, option in method.options.declared().items()}
    first, *further = tables
    entries = [(name, table.help) for name, table in tables.items()]
    entries += [(name, _meaning(option)) for name, option in options.items()]
    return _FUNCTION.format(
        name=method.name,
        question=method.question,
        first=first,
        tables="".join(f"{name}: Data = UNSET, " for name in further),
        options="".join(f"{name}: {_annotation(option)} = UNSET, " for name, option in options.items()),
        entries="\n".join(f"    {name}\n{_indented(text)}" for name, text in entries),
        table_values=", ".join(f'"{table.name}": {name}' for name, table in tables.items()),
        option_values=", ".join(f'"{option.name}": {name}' for name, option in options.items()),
    )


def _annotation(option: Option) -> str:
    one = f"Literal{list(option.choices)}" if option.choices else option.type.__name__
    return f"Sequence[{one}]" if option.many else f"{one} | None" if option.optional else one


def _meaning(option: Option) -> str:
    advice = f" Recommended: {words}." if (words := recommendation(option)) else ""
    return f"{option.help} Default: {option.text(option.default) or 'none'}.{advice}"


def _indented(text: str) -> str:
    return textwrap.fill(text.replace("\\", "\\\\"), 108, initial_indent=" " * 8, subsequent_indent=" " * 8)
