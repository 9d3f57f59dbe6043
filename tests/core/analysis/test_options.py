from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medactuary.analysis import InputError, Options, option
from medactuary.methods import all_methods


@dataclass(frozen=True)
class Sample(Options):
    level: float = option(0.975, "Level", "", unit="%", minimum=0.5, maximum=0.9999)
    cap: float | None = option(None, "Cap", "")
    years: int = option(3, "Years", "", minimum=1)
    trended: bool = option(False, "Trended", "")
    model: str = option("a", "Model", "", choices={"a": "A", "b": "B"})
    limits: tuple[float, ...] = option((), "Limits", "")
    classes: tuple[str, ...] = option((), "Classes", "")


labels = st.text(min_size=1).map(str.strip).filter(bool)
numbers = st.floats(allow_nan=False, allow_infinity=False)


@given(st.floats(0.5, 0.9999), st.none() | numbers, st.lists(numbers), st.lists(labels), st.booleans())
def test_settings_give_the_options_back_exactly(level, cap, limits, classes, trended):
    options = Sample(level=level, cap=cap, limits=limits, classes=classes, trended=trended)
    assert Sample().updated(options.settings()) == options


def test_text_is_read_as_people_type_it():
    options = Sample().updated(
        {"level": "99.5 %", "years": "1e1", "trended": "Yes", "model": "B", "limits": "5, 1e3"}
    )
    assert options == Sample(level=0.995, years=10, trended=True, model="b", limits=(5.0, 1000.0))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("level", "97.5"),
        ("level", ""),
        ("cap", "1,000"),
        ("cap", "nan"),
        ("cap", "1e999"),
        ("years", "2.5"),
        ("model", "c"),
        ("trended", "maybe"),
        ("limits", "100,000"),
    ],
)
def test_a_bad_value_names_its_option_and_what_is_allowed(name, text):
    with pytest.raises(InputError) as refusal:
        Sample().updated({name: text})
    assert refusal.value.place.option == name
    assert Sample.declared()[name].allowed in refusal.value.remedy


def test_a_misspelt_option_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean level"):
        Sample().updated({"levle": "0.9"})


@pytest.mark.parametrize("method", all_methods(), ids=lambda method: method.name)
def test_every_declaration_is_complete(method):
    defaults = method.options()
    assert defaults.updated(defaults.settings()) == defaults
    for declared in defaults.declared().values():
        assert declared.label and declared.help
        if declared.labels_of:
            table, role = declared.labels_of
            assert method.table(table).role(role)
    assert all(role.help for table in method.tables for role in table.roles)
