"""The report in a real browser."""

import netCDF4
import pytest

import petro2seis as p2s
from tests.report.browser import PROGRAM, Browser
from tests.report.fields import convert, rock

pytestmark = pytest.mark.skipif(not PROGRAM, reason="needs chromium on the PATH, and not Windows")

MARKUP = """</title></pre></td>"'><img src=absent><script>console.log(1)</script>&amp;"""
NAMES = [MARKUP, r"_$\frac{$ 砂岩"]  # the second is broken mathematics to matplotlib
TAGS = """html head meta title link style body header h1 h2 p nav a main section dl div dt dd
    table thead tbody tr th td small figure img figcaption pre"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    opened = Browser(tmp_path_factory.mktemp("profile"))
    yield opened
    opened.close()


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """On a cube with every chapter, and markup in every name that a user or a file can give."""
    folder = tmp_path_factory.mktemp("report") / "<b>&lt;"
    folder.mkdir()
    path = convert(
        folder,
        variables=("vp", "vs", "rho", "qp", "qs", "poisson"),
        facies={
            NAMES[0]: rock("SPEED", codes=[7], qp=2),
            NAMES[1]: rock(3000, where="rest", qp=80),
        },
        scenarios={"one": {}, "two": {"frequency": 40}},
        cube={"spacing": [50, 50, 4], "depth": [960, 1080], "background": [{"facies": NAMES[1]}]},
    )
    with netCDF4.Dataset(path, "a") as file:
        file.title = file.history = file["poisson"].long_name = MARKUP
        file["poisson"].units = NAMES[1]
        file["scenario"][1] = MARKUP
    return p2s.report(path)


def test_the_browser_notices_errors_and_requests(browser, tmp_path):
    (tmp_path / "bad.html").write_text("<!DOCTYPE html>" + MARKUP)
    browser.open(tmp_path / "bad.html")
    assert (tmp_path / "absent").as_uri() in browser.requests
    assert len(browser.console) == 2


def test_no_console_error_and_no_request(browser, page):
    browser.open(page)
    assert browser.console == []
    assert browser.requests == [page.as_uri()]
    widths = browser.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 15 and min(widths) > 1500
    links = "[...document.links].map(a => document.querySelector(a.hash + ' h2').textContent)"
    assert browser.evaluate(links) == [
        "Checks",
        "Summary",
        "Maps and sections",
        "Time-lapse",
        "Scenarios",
        "Histograms and crossplots",
        "Flags",
        "Configuration",
    ]
    assert browser.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_names_stay_text(browser, page):
    browser.open(page)

    def each(selector, what="textContent"):
        return browser.evaluate(f"[...document.querySelectorAll('{selector}')].map(e => e.{what})")

    assert set(each("*", "localName")) <= set(TAGS.split())
    assert each("title") == each("h1") == [MARKUP]
    assert each("#summary td.key") == [*NAMES, "background"]
    assert MARKUP in each("#flags td")
    assert any(MARKUP in text for text in each("#flags small"))
    assert "<script>console.log(1)</script>" in each("pre")[0]
    assert each("#configuration td")[0] == str(page.with_name("model.nc"))
    assert any(text.startswith(MARKUP[:60]) for text in each("img", "alt"))
