import sys

import pytest

from medactuary import methods
from medactuary.workbook.saving import save_filing
from support import toy


@pytest.fixture(scope="module", autouse=True)
def _toy_is_a_method():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(methods, "NAMES", (*methods.NAMES, "toy"))
        patch.setitem(sys.modules, "medactuary.methods.toy", toy)
        yield


@pytest.fixture(scope="module")
def filing(_toy_is_a_method):
    return toy.filing()


@pytest.fixture(scope="module")
def _content(filing, tmp_path_factory):
    return save_filing(filing, tmp_path_factory.mktemp("saved") / "toy.xlsx").path.read_bytes()


@pytest.fixture
def path(_content, tmp_path):
    """A saved workbook of `filing`."""
    path = tmp_path / "toy.xlsx"
    path.write_bytes(_content)
    return path
