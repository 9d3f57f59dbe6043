"""Writes one table in each format whose reader is imported late, which a bundle could therefore lack."""

import shutil
import sys
from pathlib import Path

import pandas as pd

SAS = Path(__file__).resolve().parents[2] / "tests" / "core" / "importing" / "experience.sas7bdat.gz"

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    table = pd.DataFrame(
        {"group": [*"AABB"], "year": [2024, 2025] * 2, "exposure": 9, "amount": [4, 5, 8, 7]}
    )
    shutil.copyfile(SAS, folder / "sample.sas7bdat.gz")
    table.to_parquet(folder / "sample.parquet")
    table.to_html(folder / "sample.xls", index=False)
    table.to_csv(folder / "sample.csv.xz", index=False)
