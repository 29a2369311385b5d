"""What `inspect` returns."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from petro2seis._inspect.text import as_text

_COLUMNS = ["standard", "units", "count", "min", "mean", "max"]


@dataclass(frozen=True, repr=False)
class Inspection:
    """What a source holds. It displays as the text of the command `inspect`."""

    summary: dict[str, Any]
    """The size, extent, phases, dates and variables, as in the command's JSON."""

    @property
    def variables(self) -> pd.DataFrame:
        """One row a variable: what it is read as, its unit, and its range in the active cells."""
        entries = self.summary["variables"]
        names = pd.Index(list(entries), name="variable")
        return pd.DataFrame(list(entries.values()), index=names, columns=_COLUMNS)

    def __repr__(self) -> str:
        return as_text(self.summary)
