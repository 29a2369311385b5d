"""Names and numbers for headers, scripts and file names."""

import math
import re
from collections.abc import Iterable


def inert(text: object, longest: int = 60) -> str:
    """Text with nothing that a header, comment or script of any of our formats would act on."""
    plain = re.sub(r"[^A-Za-z0-9 _.+()-]", "_", str(text))
    return re.sub(r"-{2,}", "-", plain)[:longest]


def identifiers(names: Iterable[str], longest: int = 60) -> dict[str, str]:
    """For each name, a word that can be a keyword or a file's stem, distinct in any letter case."""
    words: dict[str, str] = {}
    for name in names:
        plain = re.sub(r"\W", "_", name, flags=re.ASCII)
        plain = plain if plain[:1].isalpha() else f"v{plain}"
        word, count = plain[:longest], 1
        while word.lower() in map(str.lower, words.values()):
            count += 1
            word = f"{plain[: longest - len(str(count))]}{count}"
        words[name] = word
    return words


def number(value: float) -> str:
    """Enough digits for millimetres in a map coordinate, and no minus sign on zero."""
    return f"{value + 0.0:.12g}"


def numbers(values: Iterable[float], between: str = " ") -> str:
    """Several, each as `number` writes it."""
    return between.join(map(number, values))


def round_down(value: float, digits: int = 3) -> float:
    """To this many significant digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - digits + 1)
    return float(f"{math.floor(value / unit) * unit:.{digits}g}")
