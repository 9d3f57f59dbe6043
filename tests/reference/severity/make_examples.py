"""Write the two data files behind the average-cost examples."""

import numpy as np
import pandas as pd

from medactuary_resources import EXAMPLES

episodes = pd.read_csv(EXAMPLES / "meps2018_episodes.csv")
members = pd.read_csv(EXAMPLES / "meps2018_members.csv")
stays = episodes[episodes["branch"] == "inpatient"].merge(members, on="member_id")
bands = pd.cut(stays["age"], [0, 34, 49, 64, 74, 200], labels=["17-34", "35-49", "50-64", "65-74", "75+"])
# Families take the four kinds of policy in turn, so a limit says nothing about the cost.
limit = np.array([20_000, 30_000, 50_000, np.nan])[pd.factorize(stays["family_id"])[0] % 4]
pd.DataFrame(
    {
        "age_band": bands,
        "full_cost": stays["amount"],
        "imposed_limit": pd.array(limit, dtype="Int64"),
        "capped_cost": np.fmin(stays["amount"], limit),
    }
).to_csv(EXAMPLES / "meps2018_stays.csv", index=False, lineterminator="\n")

# n and σ are those of the paper's Table 1. It prints no μ, so the medians are invented.
rng = np.random.default_rng(1)
stages = {
    "0 (in situ)": (44, 0.62, 5_000),
    "I": (205, 0.77, 8_000),
    "II": (162, 0.72, 12_000),
    "III": (81, 0.72, 17_000),
    "IV": (21, 0.96, 13_000),
}
pd.concat(
    pd.DataFrame({"stage": stage, "cost": rng.lognormal(np.log(median), sigma, n).round(2)})
    for stage, (n, sigma, median) in stages.items()
).to_csv(EXAMPLES / "simulated_stage_costs.csv", index=False, lineterminator="\n")
