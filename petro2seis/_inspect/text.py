"""A grid's contents, laid out for a terminal."""

import textwrap
from collections.abc import Iterator
from typing import Any

from petro2seis._base.quantities import STANDARD
from petro2seis._grid.mesh_extent import in_words
from petro2seis._readers.limits import size_text

_WIDTH = 100
_MOST_LISTED = 24


def _shortened(items: list[str]) -> list[str]:
    if len(items) <= _MOST_LISTED:
        return items
    return [*items[: _MOST_LISTED - 4], "...", *items[-3:]]


def _labelled(label: str, items: list[str], indent: int = 8) -> str:
    """Wrapped between items only."""
    text = ", ".join(item.replace(" ", "\0") for item in items)
    lines = textwrap.fill(
        text,
        _WIDTH,
        initial_indent=label.ljust(indent - 1) + " ",
        subsequent_indent=" " * indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return lines.replace("\0", " ")


def _ranges(box: dict[str, list[float]]) -> list[str]:
    return [f"{axis} {low:.2f} to {high:.2f} m" for axis, (low, high) in box.items()]


def _mesh(mesh: dict[str, Any], active: str) -> Iterator[str]:
    yield _labelled("mesh", [*in_words(mesh["shapes"]), f"{mesh['nodes']:,} nodes", active])
    if mesh["section"]:
        start, end = (f"({east:.2f}, {north:.2f})" for east, north in mesh["section"])
        yield _labelled("section", [f"from {start} to {end}"])


def _overview(found: dict[str, Any]) -> Iterator[str]:
    if found["files"]:
        yield _labelled("files", _shortened(found["files"]))
    yield _labelled("format", [found["format"]])
    size = f"{size_text(list(found['size'].values()))} ({', '.join(found['size'])})"
    active = f"{found['active_cells']:,} of {found['cells']:,} cells active"
    if "mesh" in found:
        yield from _mesh(found["mesh"], active)
    else:
        yield _labelled("size", [size, active])
    lengths = found["length_unit"] and f"lengths in {found['length_unit'].lower()}"
    dates = _shortened(found["dates"])
    if len(found["dates"]) > _MOST_LISTED:
        dates.append(f"{len(found['dates'])} in all")
    rows = {
        "extent": _ranges(found["mesh"]["bounds"] if "mesh" in found else found["extent"]),
        "units": [text for text in (found["unit_system"], lengths) if text],
        "phases": found["phases"],
        "stores": [found["stored_gas"]] if found["stored_gas"] else [],
        "dates": dates,
    }
    yield from (_labelled(label, items) for label, items in rows.items() if items)


def _table(found: dict[str, Any]) -> Iterator[str]:
    rows = [["variable", "read as", "unit", "min", "mean", "max", ""]]
    for name, entry in sorted(found["variables"].items(), key=lambda item: not item[1]["standard"]):
        numbers = [f"{entry[key]:.5g}" if key in entry else "-" for key in ("min", "mean", "max")]
        dated = found["dates"] and set(entry["dimensions"]) - set(found["size"])
        note = "dated" if dated else ""
        if absent := entry.get("missing_dates"):
            note += f", but not at {absent[0]}"
            if len(absent) > 1:
                note += f" and {len(absent) - 1} more"
        rows.append([name, entry["standard"] or "", entry["units"] or "", *numbers, note])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (
            f"{cell:{side}{width}}"
            for cell, side, width in zip(row, "<<<>>><", widths, strict=True)
        )
        yield "  ".join(cells).rstrip()


def _codes(variables: dict[str, Any]) -> Iterator[str]:
    coded = {name: entry["codes"] for name, entry in variables.items() if "codes" in entry}
    if coded:
        yield "\ncodes, with their counts"
    for name, codes in coded.items():
        items = [
            " ".join(filter(None, (str(each["code"]), each["name"], f"({each['count']:,})")))
            for each in codes
        ]
        yield _labelled(name, _shortened(items), max(map(len, coded)) + 2)


def as_text(found: dict[str, Any]) -> str:
    """What `contents` found, as the command prints it."""
    variables = found["variables"]
    lines = [*_overview(found), "", *(_table(found) if variables else ["no variables"])]
    lines += _codes(variables)
    derived = {"effective_pressure", *{"depth"} & set(found["extent"])}
    absent = [name for name in STANDARD if name not in {*found["standard"], *derived}]
    if absent and "is_surface" not in found:
        lines += ["", _labelled("not found by name:", absent, 19)]
    lines += [f"\n{entry['fault']}" for entry in variables.values() if "fault" in entry]
    return "\n".join(lines)
