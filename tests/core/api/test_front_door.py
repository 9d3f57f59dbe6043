"""The public Python names, held to the declarations and to the command line."""

import inspect
import json
import shlex
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, get_args, get_origin

import pytest

import medactuary
from medactuary import commands
from medactuary.methods import NAMES, method_named
from medactuary.workspace.loading import load_workspace
from medactuary.workspace.scenarios import Scenarios, Variation
from medactuary.workspace.scripts import COMMON_KEYWORDS, as_command, as_python, option_keyword, table_keyword
from medactuary_resources import EXAMPLES

MARKET = EXAMPLES / "cms_market.csv"
CHOICES = {"mapping": {"group": "state"}, "filters": {"payer": "Medicare"}}


def test_the_public_names():
    released = {"InputError", "Report", "__version__", "run"}
    assert set(medactuary.__all__) == {*released, *NAMES, "Workbook", "compare", "open", "save", "verify"}


def test_importing_the_package_loads_no_reader_and_no_method():
    code = "import sys, medactuary; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"scipy", "statsmodels", "openpyxl", "medactuary.importing", "medactuary.methods"}


@pytest.mark.parametrize("name", NAMES)
def test_a_function_has_the_declared_tables_options_and_choices(name, monkeypatch):
    method, function = method_named(name), getattr(medactuary, name)
    tables = {table_keyword(method, table.name): table.name for table in method.tables}
    options = {option_keyword(key): option for key, option in method.options.declared().items()}
    parameters = inspect.signature(function).parameters
    assert list(parameters) == [*tables, *COMMON_KEYWORDS, *options], "run packaging/write_reference.py"
    for keyword, option in options.items():
        one = Literal[tuple(option.choices)] if option.choices else option.type
        annotation = parameters[keyword].annotation
        if option.many:
            assert (get_origin(annotation), get_args(annotation)) == (Sequence, (one,))
        else:
            assert annotation == (one | None if option.optional else one)
        assert " ".join(option.help.split()).replace("- ", "-") in " ".join(function.__doc__.split()).replace(
            "- ", "-"
        )
    monkeypatch.setattr("medactuary.api.methods.run", lambda *words, options, **rest: (*words, options))
    names = {**tables, **{keyword: option.name for keyword, option in options.items()}}
    asked, given, settings = function(**names)
    assert asked == name and len(given) + len(settings) == len(names)
    assert all(key == value for key, value in (*given.items(), *settings.items()))


@pytest.mark.parametrize("name", NAMES)
def test_a_recommended_value_is_allowed_and_explained(name):
    options = method_named(name).options
    options().as_recommended(None, options.recommendable())
    assert all(item.recommended_when for item in options.declared().values() if callable(item.recommended))


def test_a_script_saves_opens_updates_and_verifies(tmp_path):
    path = tmp_path / "filing.xlsx"
    report = medactuary.credibility(MARKET, trending="fitted", vary={"level": [0.9]}, **CHOICES)
    medactuary.save(path, report, cover={"entity": "Fund", "status": "Final"})
    book = medactuary.open(path)
    assert (book.cover["entity"], book.cover["status"]) == ("Fund", "Final")
    assert book.settings["credibility"]["trending"] == "fitted"
    for name in ("estimates", "scenario_figures"):
        assert book.reports["credibility"].table(name).shape == report.table(name).shape
    assert medactuary.verify(path).status == "pass"

    later = book.updated({"experience": EXAMPLES / "cms_state_payer_year.csv"})
    medactuary.save(tmp_path / "later.xlsx", later)
    assert medactuary.open(tmp_path / "later.xlsx").cover["status"].startswith("Draft")
    assert len(medactuary.compare(path, tmp_path / "later.xlsx").table("results"))
    with pytest.raises(medactuary.InputError, match="no 'colour'"):
        medactuary.save(path, report, cover={"colour": "red"})


def test_a_value_set_outright_wins_over_the_recommended_one():
    released = medactuary.credibility(MARKET, **CHOICES)
    options = method_named("credibility").options
    defaults = {name: options.declared()[name].default for name in options.recommendable()}
    assert (
        medactuary.credibility(MARKET, recommended=True, **CHOICES, **defaults).headlines
        == released.headlines
    )
    assert medactuary.credibility(MARKET, recommended=True, **CHOICES).headlines != released.headlines


def test_the_copied_script_and_command_give_the_same_result(monkeypatch, capsys):
    monkeypatch.chdir(EXAMPLES)
    workspace = load_workspace(
        method_named("credibility"), {"experience": MARKET}, options={"trending": "fitted"}, **CHOICES
    )
    workspace = replace(workspace, scenarios=Scenarios((Variation("estimator", ("iterative",)),)))
    expected = workspace.computed().result.report.table("scenarios")["value"].tolist()
    assert commands.main([*shlex.split(as_command(workspace))[1:], "--json"]) == 0
    assert [row["value"] for row in json.loads(capsys.readouterr().out)["tables"]["scenarios"]] == expected
    exec(as_python(workspace), scope := {})
    assert scope["report"].table("scenarios")["value"].tolist() == expected
