"""The wording of the choices that the options and the report share."""

# In the order of the paper, with its own marks.
SCHEMES = {
    "market-credibility": "Market, credibility rates (a.1)",
    "market-empirical": "Market, empirical rates (a.2)",
    "pairwise-credibility": "Pairwise, credibility rates (b.1)",
    "pairwise-empirical": "Pairwise, empirical rates (b.2)",
    "pooled-classes": "Pooled classes (c.1)",
    "full": "Full equalisation (c.2)",
    "none": "No equalisation (c.3)",
    "usage": "Usage",
    "mixed": "Mixed",
    "partial": "Partial community rating",
}
