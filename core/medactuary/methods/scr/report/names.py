"""What each figure is called, and the article that defines it."""

from medactuary.analysis import Column, Format

# Articles are those of Regulation 2015/35, unless the Directive (2009/138) is named.
ITEMS = {
    "premium_reserve": ("Premium and reserve risk", "Art. 146"),
    "lapse": ("Lapse risk", "Art. 150"),
    "nslt": ("NSLT health risk", "Art. 145"),
    "slt_health": ("SLT health risk", "Art. 151"),
    "mass_accident": ("Mass accident risk", "Art. 161"),
    "accident_concentration": ("Accident concentration risk", "Art. 162"),
    "pandemic": ("Pandemic risk", "Art. 163"),
    "catastrophe": ("Health catastrophe risk", "Art. 160"),
    "health": ("Health underwriting risk", "Art. 144"),
    "interest": ("Interest rate risk", "Art. 165"),
    "equity": ("Equity risk", "Art. 168"),
    "property": ("Property risk", "Art. 174"),
    "spread": ("Spread risk", "Art. 175"),
    "currency": ("Currency risk", "Art. 188"),
    "concentration": ("Market concentration risk", "Art. 182"),
    "market": ("Market risk", "Art. 164"),
    "type1": ("Type 1 default risk", "Art. 200"),
    "type2": ("Type 2 default risk", "Art. 202"),
    "default": ("Counterparty default risk", "Art. 189"),
    "life": ("Life underwriting risk", "Art. 136"),
    "non_life": ("Non-life underwriting risk", "Art. 114"),
    "intangible": ("Intangible asset risk", "Art. 203"),
    "bscr": ("Basic SCR", "Art. 87"),
    "operational": ("Operational risk", "Art. 204"),
    "adjustment_tp": ("Adjustment for provisions", "Art. 206"),
    "adjustment_dt": ("Adjustment for deferred taxes", "Art. 207"),
    "scr_before_add_on": ("SCR before any add-on", "Directive, Art. 103"),
    "add_on": ("Capital add-on", "Directive, Art. 37"),
    "scr": ("SCR", "Directive, Art. 103"),
    "mcr_linear": ("Linear MCR", "Art. 250"),
    "mcr_lower": ("Lower bound from the SCR", "Art. 248"),
    "mcr_upper": ("Upper bound from the SCR", "Art. 248"),
    "mcr_combined": ("Combined MCR", "Art. 248"),
    "floor": ("Absolute floor", "Directive, Art. 129"),
    "mcr": ("MCR", "Art. 248"),
    "eligible_for_scr": ("Own funds eligible for the SCR", "Art. 82"),
    "eligible_for_mcr": ("Own funds eligible for the MCR", "Art. 82"),
    "scr_ratio": ("SCR ratio", "Directive, Art. 100"),
    "mcr_ratio": ("MCR ratio", "Directive, Art. 128"),
    "risk_margin": ("Risk margin", "Art. 37"),
}
RATIOS = ("scr_ratio", "mcr_ratio")
# The risks that come from a table, so that no 0 can be typed for them.
TABLE_RISKS = ("lapse", "mass_accident", "accident_concentration", "pandemic", "type1")
SEGMENT_TITLES = {
    "medical-expense": "Medical expense",
    "income-protection": "Income protection",
    "workers-compensation": "Workers' compensation",
    "non-proportional": "Non-proportional health",
}
ARTICLES = "Articles are those of Regulation 2015/35; the Directive is 2009/138."
FIGURE = Column("figure", "Figure", Format.TEXT)
STATUS = Column("status", "Status", Format.TEXT, "Blank where the figure is complete.")
ARTICLE = Column("article", "Article", Format.TEXT, ARTICLES)


def title_of(item: str) -> str:
    return ITEMS[item][0]


def article_of(item: str) -> str:
    return ITEMS[item][1]


def in_a_sentence(title: str) -> str:
    """'Lapse risk' loses its capital; 'SLT health risk' does not."""
    return title if title[1].isupper() else title[0].lower() + title[1:]


def joined_words(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
