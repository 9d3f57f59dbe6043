"""The formulas of Regulation 2015/35: an insurer and a rule set in, amounts out."""
