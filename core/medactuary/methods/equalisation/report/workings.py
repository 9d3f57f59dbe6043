"""The empirical market scheme in spreadsheet formulas."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import MOST_WORKING_ROWS, NO_WORKINGS, Format, Notice, Step, Working
from medactuary.methods.equalisation.model.schemes import components
from medactuary.methods.equalisation.report.results import Results


def workings(results: Results) -> Iterator[Working | Notice]:
    """(3.17) and (3.18) for the year that is settled; Theorem 3.1 where the user gives weights."""
    year, own = results.settled, results.settled.experience
    if np.count_nonzero(own.exposure) > MOST_WORKING_ROWS:
        yield NO_WORKINGS
        return
    outcome = year.outcomes["market-empirical"]
    used = np.flatnonzero(own.exposure.any(axis=0))
    insurer, column = np.nonzero(own.exposure[:, used])
    cells = (insurer, used[column])
    names, classes = np.array(results.names, object), np.array(results.design.market.classes, object)[used]
    benefit, profile = components(own)

    rows = [
        Step("insurer", "Insurer", Format.TEXT, names[insurer]),
        Step("class", "Class", Format.TEXT, classes[column]),
        Step("insurer_no", "Insurer no.", Format.COUNT, insurer + 1),
        Step("class_no", "Class no.", Format.COUNT, column + 1),
        Step("exposure", "Exposure", values=own.exposure[cells]),
        Step("benefits", "Benefits", Format.MONEY, own.benefits[cells]),
        Step("rate", "Market rate", Format.MONEY, formula="INDEX({classes.rate},{class_no})"),
        Step("expected", "Cost at market rates", Format.MONEY, formula="{exposure}*{rate}"),
    ]
    by_class = (
        Step("class", "Class", Format.TEXT, classes),
        Step("class_no", "Class no.", Format.COUNT, np.arange(1, len(used) + 1)),
        Step("exposure", "Exposure", formula=_total("exposure", "class_no")),
        Step("benefits", "Benefits", Format.MONEY, formula=_total("benefits", "class_no")),
        Step("rate", "Market rate", Format.MONEY, own.class_rates[used], "{benefits}/{exposure}"),
    )
    average = "SUM({classes.benefits})/SUM({classes.exposure})"
    by_insurer = [
        Step("insurer", "Insurer", Format.TEXT, names),
        Step("insurer_no", "Insurer no.", Format.COUNT, np.arange(1, len(names) + 1)),
        Step("exposure", "Exposure", formula=_total("exposure")),
        Step("benefits", "Benefits", Format.MONEY, formula=_total("benefits")),
        Step("expected", "Cost at market rates", Format.MONEY, formula=_total("expected")),
        Step("average", "Market average", Format.MONEY, formula=average),
        Step("benefit", "Benefit component", Format.MONEY, benefit, "({benefits}-{expected})/{exposure}"),
        Step("profile", "Profile component", Format.MONEY, profile, "{expected}/{exposure}-{average}"),
    ]
    unit_cost = "{average}+{benefit}"
    if not results.design.weighting.against_market.empty:
        rows += [
            Step("weight", "Weight", values=year.market_weights[cells]),
            Step("excess", "Weight × excess rate", formula="{weight}*({benefits}/{exposure}-{rate})"),
        ]
        level = f"IF({{weight}}>0,{{average}}+{_total('excess')}/{{weight}},{{benefits}}/{{exposure}})"
        by_insurer += [
            Step("weight", "Weight", formula=_total("weight")),
            Step("level", "Unit cost before balancing", Format.MONEY, formula=level),
            Step("share", "Exposure ÷ weight", formula="IF({weight}>0,{exposure}/{weight},0)"),
        ]
        unit_cost = (
            "{level}-IF({share}>0,{share}*(SUMPRODUCT({insurers.exposure},{insurers.level})"
            "-SUM({insurers.benefits}))/SUMPRODUCT({insurers.exposure},{insurers.share}),0)"
        )
    by_insurer += [
        Step("unit_cost", "Unit cost after", Format.MONEY, outcome.unit_costs, unit_cost),
        Step("transfer", "Transfer", Format.CENTS, outcome.transfers, "{exposure}*{unit_cost}-{benefits}"),
    ]
    note = f"The market scheme on empirical rates{results.when}, before transfers are rounded to cents."
    yield Working("insurers", "Insurers", tuple(by_insurer), note)
    yield Working("classes", "Classes", by_class)
    yield Working("cells", "Insurers by class", tuple(rows))


def _total(step: str, key: str = "insurer_no") -> str:
    return f"SUMIF({{cells.{key}}},{{{key}}},{{cells.{step}}})"
