"""Use in… and Run all: one tab's results as another's data."""

from PySide6.QtCore import QObject

from medactuary.workspace.links import link_between, offers
from medactuary_desktop import dialogs
from medactuary_desktop.state.example_data import example_tables
from medactuary_desktop.state.tab import TabController
from medactuary_desktop.window.shell import Shell


class LinkCommands(QObject):
    def __init__(self, window: Shell) -> None:
        super().__init__(window)
        self._window = window
        window.document.run_all.ended.connect(self._on_end)

    def use(self, source_name: str, target_name: str) -> None:
        window, link = self._window, link_between(source_name, target_name)
        source, target = window.tab_of(link.source).controller, window.tab_of(link.target)
        workspace = target.controller.workspace
        own = set(workspace.imports) - set(workspace.links) - example_tables(workspace)
        if replaced := [workspace.method.table(name).title for name in link.tables if name in own]:
            title = f"Replace your data in {workspace.method.title}?"
            text = f"{' and '.join(replaced)} will come from {source.method.title}. Undo takes that back."
            if not dialogs.ask(window, title, text, "Replace", "Cancel"):
                return
        window.show_tab(target)
        controller = target.controller
        controller.link_to(source.workspace, lambda: controller.look_at.emit(next(iter(link.tables))))

    def sources_for(self, method: str) -> list[str]:
        tabs = (tab for tab in self._window.document.tabs if not tab.outdated)
        return [link.source for tab in tabs for link in offers(tab.workspace) if link.target == method]

    def run_all(self) -> None:
        self._window.when_entered(self._window.document.run_all.start)

    def _on_end(self, behind: list[TabController]) -> None:
        window = self._window
        if not behind:
            window.say("The results are up to date.")
            return
        names = ", ".join(tab.method.title for tab in behind)
        first = behind[0].method
        window.tell(
            "caution",
            f"These could not be brought up to date, and each says why: {names}.",
            (f"Go to {first.title}", lambda: window.show_tab(window.tab_of(first.name))),
            until=lambda: all(tab.workspace.current or not tab.in_use for tab in behind),
        )
