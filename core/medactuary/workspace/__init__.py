"""A method with its data, options, scenarios, links and result, and how one is loaded."""
