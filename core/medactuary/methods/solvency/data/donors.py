"""Whether the data will do for the member-year model."""

import numpy as np

from medactuary.analysis import Fix, Notice, Place
from medactuary.methods.solvency.model.experience import ONE_YEAR, Experience

_FEWEST_DONORS, _FEWEST_CLAIMANTS = 500, 100
# Of the exposure, in members with more than a year, whose episodes cannot be told apart by year.
_MOST_LONG = 0.02


def lack_of_donors(experience: Experience) -> tuple[Notice, ...]:
    """Why not, if they will not."""
    exposure = experience.members.exposure
    if exposure[exposure > ONE_YEAR].sum() > _MOST_LONG * exposure.sum():
        text = "The member-year model needs one year of each member, and these were insured for longer."
    elif np.minimum(exposure, 1).sum() < _FEWEST_DONORS or experience.claimants[-1] < _FEWEST_CLAIMANTS:
        text = "There are too few donors for the member-year model, which needs "
        text += f"{_FEWEST_DONORS} member-years and {_FEWEST_CLAIMANTS} members with a cost."
    else:
        return ()
    text += " The paper's model is used instead, which understates costly years."
    fix = Fix.of("Choose the paper's model", model="episodes")
    return (Notice("too-few-donors", "warning", text, Place(option="model"), fix),)
