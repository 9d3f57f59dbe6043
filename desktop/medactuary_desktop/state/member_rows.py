"""The user's word on rows about single people, and the tables that it was given for."""

from dataclasses import dataclass

from medactuary.workspace.filing import Filing
from medactuary.workspace.workspace import Workspace


@dataclass(frozen=True)
class MemberRows:
    included: bool
    # Whether columns that no role or filter reads go with them.
    unused_columns: bool
    # The columns that the user was asked about.
    asked: frozenset[tuple[str, str]]

    def covers(self, filing: Filing) -> bool:
        """Consent is not stretched to columns that came later."""
        return not self.included or member_columns(filing) <= self.asked


def member_titles(filing: Filing) -> list[str]:
    """The tables on account of which a workbook or a report would tell of single people."""
    return list(
        dict.fromkeys(
            item.method.table(name).title for item in filing.workspaces for name in _telling(item, filing)
        )
    )


def member_columns(filing: Filing) -> frozenset[tuple[str, str]]:
    return frozenset(
        (f"{item.method.name}:{name}", header)
        for item in filing.workspaces
        for name in _telling(item, filing)
        for header in (item.tables[name].source.headers if name in item.tables else ("",))
    )


def unused_headers(filing: Filing) -> list[str]:
    from medactuary.workbook import extracts

    tables = (table for item in filing.workspaces for table in item.tables.values())
    found = (extracts.unused_headers(table) for table in tables if table.spec.member_level)
    return list(dict.fromkeys(header for headers in found for header in headers))


def _telling(workspace: Workspace, filing: Filing) -> list[str]:
    """An extract that was filed by its fingerprint is not here, but the result may still quote it."""
    from medactuary.workbook.privacy import private_tables  # keeps openpyxl out of the start

    private = private_tables(workspace, filing.minimum_cell)
    unscreened = workspace.result is not None and workspace.result.minimum_cell is None
    return [
        name for name in workspace.imports if name in private and (unscreened or name in workspace.tables)
    ]
