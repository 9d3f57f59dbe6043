"""The standard formula, from the tables and entered figures to the report."""

import numpy as np

from medactuary.analysis import Inputs, Progress, Report
from medactuary.methods.scr.data.gaps import find_gaps
from medactuary.methods.scr.data.overrides import read_overrides
from medactuary.methods.scr.data.reading import read_data, refuse_excess_absorbed
from medactuary.methods.scr.data.units import doubtful_units
from medactuary.methods.scr.model.capital import capital_of
from medactuary.methods.scr.model.comparison import compared, constants_that_matter
from medactuary.methods.scr.model.insurer import Entered
from medactuary.methods.scr.options import ScrOptions
from medactuary.methods.scr.report.charts import charts
from medactuary.methods.scr.report.checks import checks
from medactuary.methods.scr.report.comparison import comparison
from medactuary.methods.scr.report.constants import constants
from medactuary.methods.scr.report.forms import forms
from medactuary.methods.scr.report.headlines import headlines
from medactuary.methods.scr.report.module_workings import module_workings
from medactuary.methods.scr.report.modules import modules
from medactuary.methods.scr.report.notices import notices
from medactuary.methods.scr.report.results import Results
from medactuary.methods.scr.report.tables import tables
from medactuary.methods.scr.report.workings import workings
from medactuary.regulation.rule_sets import RULE_SETS
from medactuary.regulation.valuation import valuation_day


def run(inputs: Inputs, options: ScrOptions, *, rng: np.random.Generator, progress: Progress) -> Report:
    day = valuation_day(options.valuation)
    labels = {name: option.label for name, option in options.declared().items() if option.type is float}
    entered = Entered({name: value for name in labels if (value := getattr(options, name)) is not None})
    overrides = read_overrides(inputs.get("overrides"), RULE_SETS[options.rules])
    replaced = {name: override.value for name, override in overrides.items()}
    rules = RULE_SETS[options.rules].with_constants(replaced)
    data = read_data(inputs, entered, rules, specific_sigma=options.specific_sigma)

    progress(0.3, "Calculating")
    capital = capital_of(data.insurer, rules)
    refuse_excess_absorbed(entered, capital["bscr"])
    doubtful = (name for name in rules.constants if rules.rests_on_one_source(name) and name not in overrides)

    r = Results(
        data=data,
        day=day,
        labels=labels,
        overrides=overrides,
        capital=capital,
        comparison=compared(data.insurer, rules.name, replaced),
        unconfirmed=constants_that_matter(data.insurer, capital, doubtful),
        gaps=find_gaps(data, options.nil),
        unit_doubts=doubtful_units(data, capital, labels),
    )
    return Report.of(
        headlines(r),
        checks(r),
        tables(r),
        comparison(r),
        forms(r),
        modules(r),
        constants(r),
        charts(r),
        notices(r),
        workings(r),
        module_workings(r),
    )
