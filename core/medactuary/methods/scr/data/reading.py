"""All tables and entered figures, read into one insurer."""

from dataclasses import dataclass

from medactuary.analysis import InputError, Inputs, Notice, Place, show_money
from medactuary.methods.scr.data.catastrophes import countries_left_out, read_accidents, read_outbreaks
from medactuary.methods.scr.data.cells import rows_of
from medactuary.methods.scr.data.counterparties import read_exposures
from medactuary.methods.scr.data.history import History, read_histories, with_specific_sigmas
from medactuary.methods.scr.data.linked import OwnModel, read_experience, read_own_model
from medactuary.methods.scr.data.run_off import read_run_off
from medactuary.methods.scr.data.segments import SegmentTable, read_segments
from medactuary.methods.scr.model.insurer import Entered, Insurer
from medactuary.regulation.rule_sets import RuleSet


@dataclass(frozen=True, eq=False)
class Data:
    insurer: Insurer
    written: SegmentTable
    histories: dict[str, History]
    own_model: OwnModel | None
    # Where each input table came from.
    places: dict[str, Place]
    notices: tuple[Notice, ...]


def read_data(inputs: Inputs, entered: Entered, rules: RuleSet, *, specific_sigma: bool) -> Data:
    linked = read_experience(inputs.get("experience"))
    written = read_segments(inputs["segments"], rules, linked.get("provision"))
    histories, on_history = read_histories(inputs.get("premium_history"), written, rules, specific_sigma)
    segments, on_sigmas = with_specific_sigmas(written, histories if specific_sigma else {})
    accidents, on_accidents = read_accidents(inputs.get("accidents"), rules)
    outbreaks, on_outbreaks = read_outbreaks(inputs.get("pandemic"), linked.get("insured"))
    exposures, on_exposures = read_exposures(inputs.get("counterparties"))
    run_off, on_run_off = read_run_off(inputs.get("run_off"), entered)
    insurer = Insurer(
        segments=segments,
        entered=entered,
        lapse_rises={row["group"]: row["rise"] for row in rows_of(inputs.get("lapse"))},
        accidents=accidents,
        outbreaks=outbreaks,
        exposures=exposures,
        run_off=run_off,
    )
    on_countries = countries_left_out(inputs.get("pandemic"), accidents, rules)
    on_catastrophes = (*on_accidents, *on_outbreaks, *on_countries)
    notices = (*written.notices, *on_history, *on_sigmas, *on_catastrophes, *on_exposures, *on_run_off)
    places = {name: table.place for name, table in inputs.items()}
    return Data(insurer, written, histories, read_own_model(inputs.get("own_model")), places, notices)


def refuse_excess_absorbed(entered: Entered, bscr: float) -> None:
    if entered["absorbed"] > bscr:
        text = f"Provisions cannot absorb more than the basic SCR, which is {show_money(bscr)}."
        remedy = "Enter the basic SCR less the net basic SCR."
        raise InputError("absorbed-too-much", text, remedy, Place(option="absorbed"))
