"""The fast engine. docs/fast-engine.md derives it, and its steps are numbered as there."""
