"""CSV files in which users' text cannot turn into a spreadsheet formula."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    import pandas as pd

# Text that already starts with apostrophes gains one more, so that `unguard` is an exact inverse.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r\n])")


def guard(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would evaluate.

    >>> guard("=1+1"), guard("Kiel"), guard(-2.5)
    ("'=1+1", 'Kiel', -2.5)
    """
    return "'" + cell if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(cell: object) -> object:
    """The text that `guard` was given."""
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(table: pd.DataFrame, target: Path | TextIO) -> None:
    """Write UTF-8 with guarded text, headers included, and no index."""
    safe = table.rename(columns=guard)
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].astype(object).map(guard)
    safe.to_csv(target, index=False, lineterminator="\n", encoding="utf-8")
