"""How much is read, and the refusals for files that cannot be."""

from medactuary.analysis import InputError

MOST_BYTES = 2 * 1024**3
MOST_ROWS = 20_000_000
MOST_COLUMNS = 16_384
MOST_TEXT_CELLS = 400_000_000
# From A1 to the last row and column with a value: a sheet is unpacked as one rectangle.
MOST_SHEET_CELLS = 100_000_000
MOST_UNPACKED_BYTES = 4 * 1024**3
# Real sheets pack about 10 to 1, and empty formatted ones about 40 to 1.
MOST_PACKING = 200
ANY_PACKING_BELOW = 64 * 1024**2


def too_large(text: str, remedy: str = "Keep only the rows and columns that the method needs.") -> InputError:
    return InputError("too-large", text, remedy)


def damaged() -> InputError:
    remedy = "Get a fresh copy, or let Excel repair it and save it again."
    return InputError("damaged", "The file is damaged or incomplete.", remedy)


def protected() -> InputError:
    remedy = "Open it in Excel and save a copy without the password."
    return InputError("password", "The file is password-protected.", remedy)


def not_a_table(what: str, remedy: str = "Save the table as an Excel workbook or as CSV.") -> InputError:
    return InputError("unknown-format", f"The file is {what}, not a workbook or delimited text.", remedy)
