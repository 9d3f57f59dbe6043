"""The wording of the choices that the options and the report share."""

MODELS = {
    "buhlmann-straub": "Bühlmann-Straub",
    "hierarchical": "Hierarchical",
    "trend": "Trend lines (Hachemeister)",
    "limited-fluctuation": "Limited fluctuation",
    "evolutionary": "Evolutionary",
}
ESTIMATORS = {"unbiased": "Unbiased", "iterative": "Iterative", "ohlsson": "Ohlsson"}
