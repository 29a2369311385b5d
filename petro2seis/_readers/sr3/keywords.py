"""What an SR3 file's keywords measure, and in which units, by its own tables."""

import re
from contextlib import suppress
from typing import NamedTuple

from petro2seis._base.errors import InputError
from petro2seis._base.units import linear
from petro2seis._readers.sr3.file import Sr3File, as_text

TEMPERATURE, PRESSURE, LENGTH = 2, 3, 4
# By the number of a dimension: the unit that the file's gains lead to.
_BASE_UNITS = {2: "degC", 3: "kPa", 4: "m", 5: "m3", 6: "mD", 7: "kg", 9: "cP", 11: "m3", 12: "m3"}
_OUR_UNITS = {2: "degC", 3: "MPa", 4: "m", 6: "mD", 9: "cP"}
_USUAL_DIMENSIONS = {"PRES": [PRESSURE], "TEMP": [TEMPERATURE]}
_FRACTIONS = {"POR", "NET/GROSS", "SW", "SO", "SG", "BSWCON", "BSWCRIT"}


class Unit(NamedTuple):
    """What an array's values are in, once `gain` and `offset` are applied to the stored ones."""

    name: str = ""
    gain: float = 1.0
    offset: float = 0.0


class _Record(NamedTuple):
    long_name: str
    dimensions: list[int]
    """Negative for those that divide."""
    is_packed: bool


def _spelled(dimensions: list[int], names: dict[int, str]) -> str:
    above = "*".join(names[each] for each in dimensions if each > 0) or "1"
    return above + "".join(f"/{names[-each]}" for each in dimensions if each < 0)


class Keywords:
    """Values are stored in the internal units. The output units only serve CMG's viewer."""

    def __init__(self, file: Sr3File) -> None:
        self._path = file.path
        units = file.table("UnitsTable", ("Index", "Internal Unit"))
        self._internal = {int(row["Index"]): as_text(row["Internal Unit"]) for row in units}
        columns = ("Dimensionality", "Unit Name", "Gain", "Offset")
        self._to_base = {
            int(row["Dimensionality"]): (float(row["Gain"]), float(row["Offset"]))
            for row in file.table("UnitConversionTable", columns)
            if as_text(row["Unit Name"]) == self._internal.get(int(row["Dimensionality"]))
            and row["Gain"] > 0
        }
        records = file.table("NameRecordTable", ("Keyword", "Dimensionality"))
        given = records.dtype.names or ()
        self._records = {
            as_text(row["Keyword"]): _Record(
                as_text(row["Long Name"]) if "Long Name" in given else "",
                [int(each) for each in re.findall(r"-?[1-9]\d?", as_text(row["Dimensionality"]))],
                "Packing" not in given or as_text(row["Packing"]).lower() == "p",
            )
            for row in records
        }

    def _record(self, keyword: str) -> _Record:
        # Z(2) is listed as Z$C, for any component, and TRRMOL[2] as TRRMOL$T, for any tracer.
        family = re.sub(r"\[\d+\]$", "$T", re.sub(r"\(\d+\)$", "$C", keyword))
        unlisted = _Record("", _USUAL_DIMENSIONS.get(keyword, []), is_packed=True)
        return self._records.get(keyword) or self._records.get(family, unlisted)

    def may_be_on_cells(self, keyword: str) -> bool:
        """False for arrays on connections, whose length can match that of the cells by chance."""
        return self._record(keyword).is_packed and not keyword.startswith("FLUXCON")

    def long_name(self, keyword: str) -> str:
        return self._record(keyword).long_name

    def unit(self, keyword: str) -> Unit:
        if keyword in _FRACTIONS:
            return Unit("1")
        dimensions = self._record(keyword).dimensions or _USUAL_DIMENSIONS.get(keyword)
        if not dimensions:
            return Unit()
        if keyword in _USUAL_DIMENSIONS or all(abs(each) in self._internal for each in dimensions):
            return self.unit_of(dimensions)
        return Unit("unknown")

    def unit_of(self, dimensions: list[int]) -> Unit:
        """The internal unit if we know it, and else the base unit if the file tells the way."""
        for each in map(abs, dimensions):
            if not self._internal.get(each):
                raise InputError(f"{self._path} is damaged: UnitsTable lacks the dimension {each}")
        stored = _spelled(dimensions, self._internal)
        if len(dimensions) == 1 and dimensions[0] in _OUR_UNITS:
            with suppress(InputError):
                linear(stored, _OUR_UNITS[dimensions[0]])
                return Unit(stored)
        if not all(abs(each) in _BASE_UNITS and abs(each) in self._to_base for each in dimensions):
            return Unit(stored)
        gain = 1.0
        for each in dimensions:
            gain *= self._to_base[each][0] if each > 0 else 1 / self._to_base[-each][0]
        if dimensions != [TEMPERATURE]:
            return Unit(_spelled(dimensions, _BASE_UNITS), gain)
        scale, offset = self._to_base[TEMPERATURE]
        return Unit("degC", scale, offset)

    def to_ours(self, dimension: int) -> tuple[float, float]:
        """The scale and offset from a stored temperature, pressure or length to our unit."""
        unit = self.unit_of([dimension])
        try:
            scale, offset = linear(unit.name, _OUR_UNITS[dimension])
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        return scale * unit.gain, scale * unit.offset + offset
