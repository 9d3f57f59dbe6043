"""Derive the two MEPS example tables of equalisation from the member and episode files beside them."""

from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parents[3] / "resources" / "medactuary_resources" / "examples"

members = pd.read_csv(FOLDER / "meps2018_members.csv")
members["fund"] = "Fund " + members["poverty_category"].astype(str)
members["age_band"] = pd.cut(members["age"], [0, 34, 49, 64, 200], labels=["17-34", "35-49", "50-64", "65+"])
episodes = pd.read_csv(FOLDER / "meps2018_episodes.csv").query("amount > 0").merge(members, on="member_id")
key = ["fund", "sex", "age_band"]

market = members.groupby(key).size().to_frame("members")
market["benefits"] = episodes.groupby(key)["amount"].sum().round(2)
market.to_csv(FOLDER / "meps_funds.csv", lineterminator="\n")

treatments = episodes.rename(columns={"branch": "treatment"}).groupby([*key, "treatment"])["amount"]
totals = treatments.agg(episodes="size", benefits="sum").round(2)
totals.to_csv(FOLDER / "meps_fund_treatments.csv", lineterminator="\n")
