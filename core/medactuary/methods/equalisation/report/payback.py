"""How much of an insurer's extra spending each scheme gives back to it."""

from collections.abc import Iterator

import numpy as np

from medactuary.analysis import (
    Axis,
    Bars,
    Chart,
    Column,
    Floats,
    Format,
    Headline,
    Part,
    Spans,
    Table,
    places,
    show,
)
from medactuary.methods.equalisation.model.sensitivity import RISE
from medactuary.methods.equalisation.report.columns import INSURER, SCHEME, labelled
from medactuary.methods.equalisation.report.names import SCHEMES
from medactuary.methods.equalisation.report.results import Results

_TITLE = "Extra spending that comes back"


def payback_parts(results: Results) -> Iterator[Part]:
    found = results.payback
    if not len(found.insurers):
        return
    names = list(found.once)
    # Scheme by insurer. Rounding would otherwise show a share of exactly 0 as a tiny negative one.
    once, always = (np.round(list(shares.values()), 9) + 0.0 for shares in (found.once, found.always))
    note = (
        f"One insurer spends {RISE:.0%} more{results.when} on the same members, and its transfer gives this "
        "share back. The more comes back, the less it gains by controlling cost."
    )
    if len(found.insurers) < np.sum(results.settled.experience.paid > 0):
        note += f" For {len(found.insurers)} insurers, spread evenly from the smallest to the largest."
    at = names.index(results.scheme)
    yield _headline(once[at], always[at])

    lasting = "The median, if the insurer had spent that much more in every year."
    columns = [
        (SCHEME, names),
        (Column("typical", "Typical insurer", Format.PERCENT, "The median."), np.median(once, axis=1)),
        (Column("least", "Least", Format.PERCENT), once.min(axis=1)),
        (Column("most", "Most", Format.PERCENT), once.max(axis=1)),
        (Column("lasting", "If in every year", Format.PERCENT, lasting), np.median(always, axis=1)),
    ]
    yield Table.of("payback", _TITLE, columns, note=note)
    columns = [
        (SCHEME, labelled(names, np.repeat(range(len(names)), len(found.insurers)))),
        (INSURER, labelled(results.design.market.insurers, np.tile(found.insurers, len(names)))),
        (Column("share", "Comes back", Format.PERCENT), once.ravel()),
        (Column("lasting", "If in every year", Format.PERCENT), always.ravel()),
    ]
    yield Table.of("payback_by_insurer", f"{_TITLE}, by insurer", columns, note=note, detail=True)

    x = places(len(names))
    layers = (
        Bars("Typical insurer", x, np.median(once, axis=1)),
        Spans("Least to most", x, once.min(axis=1), once.max(axis=1), colour=1),
    )
    axes = Axis("", labels=tuple(SCHEMES[name] for name in names)), Axis("Share of it", Format.PERCENT)
    yield Chart("payback", _TITLE, *axes, layers, note=note, horizontal=True)


def _headline(once: Floats, always: Floats) -> Headline:
    least, most, lasting = (
        show(share, Format.PERCENT, 1) for share in (once.min(), once.max(), np.median(always))
    )
    sentence = "Of a rise in a typical insurer's own benefits, through its transfer"
    sentence += "." if least == most else f"; it runs from {least} to {most}."
    if not np.array_equal(once, always):
        sentence += f" Of a rise in every year, {lasting} comes back."
    return Headline(_TITLE, float(np.median(once)), Format.PERCENT, sentence, name="comes_back", rank=4)
