"""What a SEG-Y file's text header says about its domain and units."""

import re
from pathlib import Path

from petro2seis._base.errors import InputError, warn
from petro2seis._base.text import read_bytes
from petro2seis._base.units import our_unit
from petro2seis._base.wording import joined
from petro2seis._readers.options import ReadOptions, assume
from petro2seis._readers.stated_units import (
    LENGTH_KEY,
    LENGTH_WORD,
    UnitStatement,
    depth_unit_in,
    position_unit_in,
    same_unit,
    settle_length_unit,
    settle_unit,
)

# Lists of header bytes and notes on the acquisition say nothing of the samples.
_ASIDE = re.compile(
    r"TIME ?(/|OR) ?DEPTH|DEPTH ?(/|OR) ?TIME|TIME.LAPSE|"
    r"(CABLE|STREAMER|SOURCE|GUN|ARRAY|WATER|SHOT|HOLE|RECEIVER|CHARGE|TOW|NODE)S?[ _-]*DEPTHS?|"
    r"DEPTH OF (THE )?(CABLE|STREAMER|SOURCE|GUN|WATER|SHOT|RECEIVER)"
)
_STEP = r"(?:SAMPL\w+ (?:INTERVAL|RATE|STEP|AT)|DEPTH (?:STEP|INTERVAL)|\bDZ)\W*[\d.]+ ?"


def _declaring(domain: str) -> str:
    return (
        rf"(DOMAIN|(Z|VERTICAL).AXIS)\W+{domain}|\b{domain}.(DOMAIN|MIN\b|CUBE|VOLUME)|"
        rf"(\bIN|(CONVERTED|STRETCHED)( BACK)? TO) {domain}"
    )


# Plain statements of time and of depth; then mere mentions, which count only without those.
_EVIDENCE = (
    (
        _declaring(r"(TIME|TWT|TWO.WAY)") + r"|(\bZ|VERTICAL).UNITS?\W+(MS|MSEC|MILLISEC\w*|S)\b",
        _declaring(r"(DEPTH|TVD)") + rf"|DEPTH.CONVERTED|{_STEP}{LENGTH_WORD}",
    ),
    (
        r"\bTWT|TWO.WAY|\d ?MS(EC)?\b|\(MS\)|MILLISEC|\bPSTM\b|TIME.MIGRAT",
        r"DEPTH|\bTVD|\bPSDM\b",
    ),
)
_BARE_UNIT = r"(?i)(?<![\d.] )(?<![\w/])(?:k?m/s(?:ec)?|ft/s(?:ec)?|g/cc|g/cm3|kg/m3)\b"


def text_header(path: Path) -> str:
    """The forty cards, one a line."""
    head = read_bytes(path, 3200)
    text = head.decode("cp037" if head.count(0x40) > head.count(0x20) else "latin-1")
    return "\n".join(text[start : start + 80] for start in range(0, 3200, 80))


def _domain_words(text: str, path: Path) -> tuple[re.Match[str] | None, re.Match[str] | None]:
    """The plainest words that speak of time, and those as plain that speak of depth."""
    text = _ASIDE.sub("#", text.upper())
    if re.search(r"(?i)(^|[\W_])(twt|pstm|time$)", path.stem):
        text += "\nTWT"
    for time, depth in _EVIDENCE:
        in_time, in_depth = re.search(time, text), re.search(depth, text)
        if in_time or in_depth:
            break
    return in_time, in_depth


def check_domain(text: str, path: Path) -> None:
    """Refuse a cube in time, or one that may be."""
    remedy = "If they are in depth, set input.grid.z to down."
    in_time, in_depth = _domain_words(text, path)
    if in_time and in_depth:
        raise InputError(
            f"{path}: its text header or name speaks of time ('{in_time[0]}') and of depth "
            f"('{in_depth[0]}'), so the samples could be in either. {remedy}"
        )
    if in_time:
        raise InputError(
            f"{path}: by its text header or name ('{in_time[0]}') the samples are in time. "
            f"Convert the cube to depth first. {remedy}"
        )
    if not in_depth:
        message = f"{path.name} does not say whether its samples are in time or depth. {remedy}"
        assume("grid.z", "down", message)


def check_in_time(text: str, path: Path) -> None:
    """Refuse a cube in depth, and warn of one that may be."""
    in_time, in_depth = _domain_words(text, path)
    if in_depth and not in_time:
        raise InputError(
            f"{path}: by its text header ('{in_depth[0]}') the samples are in depth, and a survey "
            "is mapped in two-way time. Give a cube in time, or correct the header."
        )
    if in_depth or not in_time:
        warn(f"{path.name} does not say plainly that its samples are in time. They are read as ms.")


def length_units(text: str, system: int, path: Path, options: ReadOptions) -> tuple[str, str]:
    """Of the depths and of the positions. `system` is the binary header's code."""
    text = _ASIDE.sub("#", text.upper())
    step = re.search(f"{_STEP}({LENGTH_WORD})", text)
    general = re.search(rf"(?m)(?:^C[ \d]*|MEASUREMENT )(?:UNITS?|SYSTEM)\W+({LENGTH_WORD})", text)
    down = depth_unit_in(text) or (step and step[1].lower())
    across = position_unit_in(text)
    both = [
        UnitStatement({1: "m", 2: "ft"}.get(system), "the binary header"),
        UnitStatement(general and general[1].lower(), "the text header"),
    ]
    if not down:
        unit = settle_length_unit(
            [UnitStatement(across, "the text header"), *both], path, options
        ).unit
        return unit, unit
    # Depths in feet below a map in metres are common, and the binary header has only one code.
    both = [] if across else both
    vertical = settle_length_unit(
        [UnitStatement(down, "the text header"), *both], path, options
    ).unit
    horizontal = settle_unit(
        [UnitStatement(across, "the text header"), *both],
        target="m",
        source=path,
        what="its positions",
        given=options.grid.length_unit,
        key=LENGTH_KEY,
    )
    return vertical, horizontal.unit if horizontal else vertical


def sample_unit(text: str, name: str, path: Path) -> dict[str, str]:
    """The variable's attributes. Units of depth and position, or after a number, are not its."""
    stated = re.findall(r"(?i)\bunits?(?: in)?[ :=]+([^\s,;]+(?: [a-z]+-\d)?)", text)
    units = [unit for unit in stated if our_unit(unit) not in (None, "m") and unit[0].isalpha()]
    # A bare unit may belong to the velocities of the processing, so the name has to fit it.
    kinds = {"m/s": "v[ps]|vel|vint", "kg/m3": "rho|dens"}
    units = units or [
        unit
        for unit in re.findall(_BARE_UNIT, text)
        if re.search(kinds[str(our_unit(unit))], name.lower())
    ]
    if not units:
        return {}
    kind = str(our_unit(units[0]))
    others = [unit for unit in units if our_unit(unit) == kind]
    if all(same_unit(units[0], unit, kind) for unit in others):
        return {"units": units[0]}
    return {
        "doubtful_units": f"{path.name} speaks of {joined(dict.fromkeys(others))}. Say which is "
        f"right, as in {{from: {name}, units: {units[0]}}}."
    }
