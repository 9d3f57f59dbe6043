"""The triangle that is to be completed, and the user's own factors for it."""

import re

import numpy as np

from medactuary.analysis import Fix, InputError, Place
from medactuary.methods.experience.data.ledger import Ledger
from medactuary.methods.experience.model.reserving import CHAIN_LADDER, Basis, Triangle, base_of

_FACTOR = re.compile(r"([0-9]{1,4})\s*[=:]\s*([0-9]{1,6}(?:\.[0-9]*)?)")


def triangle_of(ledger: Ledger) -> Triangle:
    window, exposure = ledger.window, ledger.member_months
    if exposure is None and window.cycle > 1:
        # Even a level membership is a better guide to the latest months than their first few payments.
        exposure = (np.arange(len(window)) < window.served).astype(np.float64)
    return Triangle(ledger.amounts.sum(axis=0), exposure, window.cycle, window.run_out)


def refuse_unsuited(triangle: Triangle, basis: Basis, method: str | None) -> None:
    if method in (None, CHAIN_LADDER):
        return
    if triangle.exposure is None:
        text, remedy = (
            "This method needs the members of each period.",
            "Give the enrolment or the eligibility.",
        )
    elif not triangle.exposure[base_of(triangle, basis)].any():
        text = "This method needs members in some period before the latest ones."
        remedy = "Give a longer history, or fewer Latest periods."
    else:
        return
    fix = Fix.of("Use the chain ladder", reserving=CHAIN_LADDER)
    raise InputError("no-members", text, remedy, Place(option="reserving"), fix)


def overrides_of(given: tuple[str, ...], lags: int) -> tuple[tuple[int, float], ...]:
    found: dict[int, float] = {}
    for text in given:
        parts = _FACTOR.fullmatch(text)
        if not parts or float(parts[2]) == 0:
            remedy = "Give each as its lag and a factor above 0, with a decimal point: 2=1.25, 3=1.08."
        elif int(parts[1]) >= lags - 1:
            remedy = f"The triangle's last lag is {lags - 1}. From there on, use the tail factor."
        elif int(parts[1]) in found:
            remedy = "Give each lag once."
        else:
            found[int(parts[1])] = float(parts[2])
            continue
        raise InputError("bad-option", f"Own factors cannot have '{text}'.", remedy, Place(option="factors"))
    return tuple(found.items())
