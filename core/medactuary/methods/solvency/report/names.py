"""How the choices are worded, in the options and in the report."""

RISKS = {"process": "Process", "parameter": "Parameter", "trend": "Trend"}
SEVERITY_MODELS = {"gamma": "Gamma", "lognormal": "Lognormal", "empirical": "Empirical"}
COUNT_MODELS = {"three-part": "One count, split into branches", "per-branch": "One count per branch"}
MODELS = {"episodes": "Independent episodes (the paper's)", "member-years": "Whole member-years"}
EPISODE_SHARING = {
    "larger": "The larger of deductible and coinsurance",
    "in-turn": "Deductible, then coinsurance on the rest",
}
