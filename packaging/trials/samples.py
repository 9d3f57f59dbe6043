"""Writes one table in each format whose reader is imported late, which a bundle could therefore lack."""

import shutil
import sys
from pathlib import Path

import pandas as pd

SAS = Path(__file__).resolve().parents[2] / "tests" / "core" / "importing" / "experience.sas7bdat.gz"

if __name__ == "__main__":
    folder, table = Path(sys.argv[1]), pd.read_sas(SAS, format="sas7bdat", encoding="utf-8")
    shutil.copyfile(SAS, folder / "sample.sas7bdat.gz")
    table.to_parquet(folder / "sample.parquet")
    table.to_html(folder / "sample.xls", index=False)
    table.to_csv(folder / "sample.csv.xz", index=False)
