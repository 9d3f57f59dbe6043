"""The widgets of one method's tab, all built from its declaration."""
