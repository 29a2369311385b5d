"""Text and dates as people save and type them."""

import codecs
import datetime
import re
from pathlib import Path
from typing import Any

from petro2seis._base.errors import InputError

# UTF-32 comes first, as its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MONTHS = "january february march april may june july august september october november december"
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CLOCK = re.compile(
    r"(?:t|\s)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?\s*([ap]m)?\s*(?:z|utc|\+00:?00)?$"
)


def read_bytes(path: Path, count: int = -1) -> bytes:
    """A file's content, or its first `count` bytes."""
    try:
        with open(path, "rb") as file:
            return file.read(count)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, told by its mark or by the zero bytes between plain letters."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return encoding
    return None


def decode(content: bytes) -> str:
    """UTF-8, or else the Western code page. All code pages agree on numbers and keywords."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("utf-8", errors="surrogateescape").translate(_WESTERN)


def read_plain(path: Path) -> bytes:
    """A text file in an encoding that extends ASCII, with no mark and with Unix line ends."""
    content = read_bytes(path)
    if encoding := wide_encoding(content):
        try:
            content = content.decode(encoding).encode()
        except UnicodeError:
            raise InputError(f"{path} is cut short, or is not {encoding.upper()} text") from None
    if b"\0" in content:
        raise InputError(f"{path} is not a text file, or is damaged: it holds zero bytes")
    if b"\r" in content:
        content = re.sub(rb"\r\r?\n?", b"\n", content)
    # Files that were joined keep their marks; DOS programs close a file with Ctrl-Z.
    return content.replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")


def read_text(path: Path) -> str:
    """A text file's content, whatever its encoding and line ends."""
    return decode(read_plain(path))


def _month(word: str) -> int:
    word = "jul" if word == "jly" else word  # as Eclipse decks spell it
    for number, name in enumerate(_MONTHS.split(), 1):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise ValueError(word)


def _calendar_day(text: str) -> tuple[int, int, int]:
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:])
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    years = [part for part in parts if len(part) == 4 and part.isdigit()]
    if len(parts) != 3 or len(years) != 1 or parts[1] == years[0]:
        raise ValueError(text)
    year = int(years[0])
    first, second = (part for part in parts if part != years[0])
    if first.isalpha():
        return year, _month(first), int(second)
    if second.isalpha():
        return year, _month(second), int(first)
    a, b = int(first), int(second)
    if parts[0] == years[0] or b > 12:
        return year, a, b
    if a > 12 or a == b:
        return year, b, a
    raise InputError(
        f"the date '{text}' is ambiguous: write {year}-{b:02}-{a:02} or {year}-{a:02}-{b:02}"
    )


def parse_date(value: Any) -> datetime.datetime:
    """A date object, or a date as people spell it, with or without a time of day."""
    if isinstance(value, datetime.datetime):
        offset = value.utcoffset() or datetime.timedelta()
        return datetime.datetime.combine(value.date(), value.time()) - offset
    if isinstance(value, datetime.date):
        return datetime.datetime(value.year, value.month, value.day)
    text = str(value).strip().lower()[:80]
    hour = minute = second = microsecond = 0
    if clock := _CLOCK.search(text):
        text = text[: clock.start()]
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        microsecond = int((clock[4] or "").ljust(6, "0")[:6])
        if clock[5]:
            hour = hour % 12 + 12 * (clock[5] == "pm")
    try:
        return datetime.datetime(*_calendar_day(text), hour, minute, second, microsecond)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(
            f"'{str(value)[:80]}' is not a date. Write year-month-day, as in 2024-02-01."
        ) from None
