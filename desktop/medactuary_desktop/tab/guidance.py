"""The one message at the foot of a tab: what stands between the user and a current result, and the way on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from medactuary.analysis import InputError, Place
from medactuary.methods import method_named
from medactuary_desktop.dialogs import ErrorDialog, explanation, without_flags
from medactuary_desktop.results.checks import way_to
from medactuary_desktop.state.run_all import stale_sources
from medactuary_desktop.state.tab import SCENARIOS, TabController
from medactuary_desktop.state.typing_in import awaits_typing
from medactuary_desktop.tab.data_actions import DataActions
from medactuary_desktop.tab.filing_actions import FilingActions
from medactuary_desktop.tables.editor import row_label
from medactuary_desktop.widgets import Banner, Offer

_OF_SCENARIOS = ("bad-scenario", "bad-goal", "too-many-scenarios")


class Guidance(Banner):
    def __init__(
        self,
        controller: TabController,
        actions: DataActions,
        filing: FilingActions,
        jump: Callable[[Place], None],
    ) -> None:
        super().__init__()
        self._controller = controller
        self._actions = actions
        self._filing = filing
        self._jump = jump
        self.setProperty("look", "strip")
        # Whether the user has yet to look over the columns of a table that was just read.
        self.confirming = False

    def refresh(self) -> None:
        controller = self._controller
        workspace, failure, problem = controller.workspace, controller.failure, controller.problem
        if failure is not None:
            self.say(
                "fail", self._worded(failure), *self._ways(failure), ("Dismiss", controller.dismiss_failure)
            )
        elif controller.arriving or not controller.in_use:
            self.hide()
        elif not controller.settled:
            return  # what was said stays until the edit has been checked, so that the page does not jump
        elif workspace.stale:
            sources = " and ".join(method_named(name).title for name in stale_sources(controller))
            text = f"The linked data here are outdated, and so is any result: {sources} has changed."
            self.say("caution", text, ("Run all", self._filing.run_all))
        elif problem is not None and problem.code == "missing-table":
            self._ask_for(problem.place.table)
        elif problem is not None and not controller.rejected and awaits_typing(workspace):
            spec = workspace.method.table(problem.place.table)
            self.say("info", f"Type or paste the rows of '{spec.title}' under its headers.")
        elif problem is not None:
            self.say("fail", self._worded(problem), *self._ways(problem))
        elif self.confirming and (workspace.current or controller.running):
            text = "Check that each role has the right column, and that the totals agree with your source."
            self.say("info", text, ("Show the results", lambda: controller.look_at.emit("")))
        elif controller.running and (controller.follows_changes or not workspace.outdated):
            self.hide()
        elif (
            workspace.outdated
            and workspace.result
            and replace(workspace, scenarios=workspace.result.scenarios).current
        ):
            if controller.running:
                self.hide()
            else:
                self.say("info", "The scenarios have changed.", ("Run the scenarios", controller.run))
        elif controller.running:
            self.say("caution", "These results are outdated. New ones are on their way.")
        elif workspace.outdated:
            text = (
                "These results are outdated: data or options have changed. They cannot be copied or exported."
            )
            self.say("caution", text, ("Run again", controller.run))
        elif workspace.result is None:
            first = "Check that each role has the right column, set" if self.confirming else "Set"
            self.say("info", f"{first} the options, then run.", ("Run", controller.run))
        else:
            self.hide()

    def _ask_for(self, name: str) -> None:
        workspace = self._controller.workspace
        spec = workspace.method.table(name)
        if name not in workspace.withheld:
            offers = (
                ("Open a file…", partial(self._actions.choose_file, name)),
                ("Paste", partial(self._actions.paste, name)),
                *([] if spec.member_level else [("Type it in", partial(self._controller.start_blank, name))]),
            )
            self.say("info", f"Next, add the table '{spec.title}'. {spec.help}", *offers)
            return
        state = "These results are outdated. " if workspace.outdated else ""
        text = f"{state}The rows of '{spec.title}' were left out of this filing. To run again, supply them."
        offer: Offer = ("Open the file…", partial(self._actions.replace_data, name))
        if link := workspace.links.get(name):
            take = partial(self._filing.use, link.source, workspace.method.name)
            offer = (f"Take them from {method_named(link.source).title}", take)
        self.say("caution" if state else "info", text, offer)

    def _worded(self, error: Exception) -> str:
        """An option is named by its label, and a cell that is in no file by its row and column."""
        if not isinstance(error, InputError):
            return explanation(error)
        place, text = error.place, without_flags(f"{error.text} {error.remedy}")
        table = self._controller.workspace.tables.get(place.table)
        if table and error.code == "unmapped-role":
            return f"{table.spec.title}: {error.text} Choose it in the lists above the cells."
        if table and place.row is not None and place.column is not None and not (place.file and place.cell):
            row, header = row_label(table.source, place.row), table.source.headers[place.column]
            return f"{table.spec.title}, row {row}, {header}: {text}"
        if place.file and not place.option:
            return explanation(error)
        return f"{table.spec.title}: {text}" if table and not place.option else text

    def _ways(self, error: Exception) -> list[Offer]:
        if not isinstance(error, InputError):
            return [("Details…", lambda: ErrorDialog(self, error).open())]
        place = error.place
        table = self._controller.workspace.tables.get(place.table)
        offers: list[Offer] = []
        if error.fix:
            offers.append((error.fix.label, partial(self._controller.apply_fix, error.fix)))
        if place.option == SCENARIOS or error.code in _OF_SCENARIOS:
            offers.append(("Go to the scenarios", partial(self._jump, Place(option=SCENARIOS))))
        elif place.option or table:
            offers.append((way_to(place), partial(self._jump, place)))
        if table and table.problem is error:
            offers.append(("Import view…", partial(self._actions.import_view, place.table)))
        return offers
