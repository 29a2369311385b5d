"""A pandas DataFrame, read as the same table in a CSV file would be."""

from numbers import Real

import numpy as np
import pandas as pd
import xarray as xr

from petro2seis._base.errors import InputError, warn
from petro2seis._readers.options import ReadOptions
from petro2seis._readers.table.cells import decimal_marks, tidy
from petro2seis._readers.table.columns import TableColumn, as_dataset
from petro2seis._readers.table.text_columns import empty_columns, parse_column, sums_up

_SOURCE = "the DataFrame"


def read_data_frame(frame: pd.DataFrame, options: ReadOptions, chunk_cells: int) -> xr.Dataset:
    """A copy of the table along the dimension `row`. An index that has a name is a column too."""
    frame = _without_summary_rows(frame)
    if frame.empty:
        raise InputError(f"{_SOURCE} has no {'columns' if len(frame) else 'rows'}")
    empty, contents = _columns(frame)
    numbers = [_numbers(series) for series in contents]
    texts = {at: _texts(series) for at, series in enumerate(contents) if numbers[at] is None}
    marks = decimal_marks(cell for cells in texts.values() for cell in cells[:10_000])
    columns = []
    for at, (column, values) in enumerate(zip(empty, numbers, strict=True)):
        if values is not None:
            columns.append(column._replace(values=values))
            continue
        parsed = parse_column(
            column,
            texts[at],
            source=_SOURCE,
            row_word="index",
            row_labels=frame.index,
            decimal=options.decimal,
            marks_in_table=marks,
        )
        columns.append(parsed)
    return as_dataset(columns, _SOURCE, options, chunk_cells).assign_attrs(source_format="table")


def _without_summary_rows(frame: pd.DataFrame) -> pd.DataFrame:
    while not frame.empty:
        label = frame.index[-1]
        if not sums_up([str(label)]) and not sums_up(_texts(frame.iloc[-1])):
            break
        warn(f"{_SOURCE}, index {label} sums up the table, and is left out")
        frame = frame.iloc[:-1]
    return frame


def _columns(frame: pd.DataFrame) -> tuple[list[TableColumn], list[pd.Series]]:
    """The names and units of the columns, and their contents."""
    if frame.columns.nlevels > 2:
        raise InputError(
            f"{_SOURCE} has {frame.columns.nlevels} levels of column names. Give it one, or two "
            "with the units in the second."
        )
    labels, contents = [], []
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame.columns:
            labels.append(name)
            contents.append(frame.index.get_level_values(level).to_series())
    for label, series in frame.items():
        labels.append(label)
        contents.append(series)
    headings, units = [], []
    for label in labels:
        heading, unit = label if isinstance(label, tuple) and len(label) == 2 else (label, "")
        headings.append(tidy(str(heading)))
        # read_csv calls an empty cell in a row of units "Unnamed: 1_level_1".
        is_blank = pd.isna(unit) or str(unit).startswith("Unnamed:")
        units.append("" if is_blank else tidy(str(unit)))
    return empty_columns(headings, units), contents


def _numbers(series: pd.Series) -> np.ndarray | None:
    """Floats, with NaN for a missing value and 1 for True; None if the column holds text."""
    if series.dtype.kind not in "biuf":
        series = series.astype(object)
        if not all(isinstance(value, Real | np.bool_) for value in series.dropna()):
            return None
    return np.array(series.to_numpy(np.float64, na_value=np.nan))


def _texts(series: pd.Series) -> list[str]:
    cells = zip(series.astype(str), series.isna(), strict=True)
    return ["" if is_missing else tidy(text) for text, is_missing in cells]
