"""The command line, with its text and JSON output."""

from medactuary.commands.command_line import main

__all__ = ["main"]
