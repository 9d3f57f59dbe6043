"""A quarter's work at the command line: link, replace the extracts, update, verify."""

import json

import pandas as pd
import pytest

import medactuary
from medactuary.methods import LINKS, method_named
from medactuary.workbook.opening import open_filing
from medactuary.workspace.links import run_all
from medactuary_resources import EXAMPLES


@pytest.fixture
def quarter(command, tmp_path):
    """Average cost linked to a tenth of the example's members; next.csv has every amount doubled."""
    claims, members = (pd.read_csv(EXAMPLES / f"invented_{name}.csv") for name in ("claims", "eligibility"))
    claims = claims[claims["member"] % 10 == 0]
    claims.to_csv("claims.csv", index=False)
    claims.assign(amount=2 * claims["amount"]).to_csv("next.csv", index=False)
    members[members["member"] % 10 == 0].to_csv("members.csv", index=False)
    assert (
        command("run experience claims.csv --input eligibility=members.csv --recommended --out q.xlsx")[0]
        == 0
    )
    assert command("run severity q.xlsx --from experience --recommended --out q.xlsx")[0] == 0
    return tmp_path / "q.xlsx"


def average(path):
    return medactuary.open(path).reports["severity"].headlines[0].value


def test_every_link_names_tables_and_options_of_its_target():
    for link in LINKS:
        target = method_named(link.target)
        assert set(link.tables) <= {table.name for table in target.tables}
        target.options().updated(link.options)


def test_an_update_carries_new_extracts_down_the_chain(command, quarter):
    assert command("update q.xlsx --input claims=next.csv --out next.xlsx")[0] == 0
    assert average("next.xlsx") == pytest.approx(2 * average(quarter))
    status, out, _ = command("verify next.xlsx --json")
    assert status == 0 and any("link" in check["code"] for check in json.loads(out)["checks"])


def test_a_changed_source_outdates_what_rests_on_it_until_all_is_run(quarter):
    filing = open_filing(quarter)
    source, target = filing.workspaces
    assert target.current
    changed = filing.with_workspaces([source.with_options({"valuation": "2024-12-31"})])
    assert [item.outdated for item in changed.workspaces] == [True, True]
    source, later = run_all(changed.workspaces)
    assert source.current and later.current
    assert later.fingerprints != target.fingerprints


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run severity a.csv --from experience", "--from needs a saved workbook"),
        ("run scr q.xlsx --from solvency", "no solvency work"),
        ("run premium q.xlsx --from equalisation", "It takes them from experience"),
        ("update q.xlsx --input costs=a.csv", "Name one of equalisation:market"),
        ("run equalisation q.xlsx --goal money_moved=1", "--by NAME"),
    ],
)
def test_a_link_or_update_that_cannot_be_made_says_why(command, tmp_path, line, words):
    (tmp_path / "a.csv").write_text("cost\n1\n2\n")
    command("run equalisation --example --recommended --out q.xlsx")
    status, _, err = command(line)
    assert status == 2 and words in err
