import datetime

import pytest

from petro2seis import InputError
from petro2seis._base.text import parse_date, read_text


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end(save, encoding, end):
    text = "temperature: 98 °C\nwell: Brønn\n"
    assert read_text(save("a", text.replace("\n", end).encode(encoding))) == text


@pytest.mark.parametrize(
    "text",
    [
        "2003-07-25", "2003/7/25", "20030725", 20030725, "25.07.2003", "7/25/2003", "25 'JLY' 2003",
        "25-Jul-2003", "July 25th, 2003", "2003-07-25T00:00:00Z", "25 July 2003 12:00 AM",
        datetime.date(2003, 7, 25),
    ],
)  # fmt: skip
def test_dates(text):
    assert parse_date(text) == datetime.datetime(2003, 7, 25)


def test_a_time_of_day():
    assert parse_date("2019-01-01 10:30:05.5") == datetime.datetime(2019, 1, 1, 10, 30, 5, 500000)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("01/02/2024", "write 2024-02-01 or 2024-01-02"),
        ("25/07/03", "not a date"),
        ("2003-02-30", "not a date"),
        (2003, "not a date"),
    ],
)
def test_doubtful_dates_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_date(text)
