"""A picture for a slide, and its colour scales. Panels are placed in inches, for speed."""

import contextlib
import io
import warnings
from collections.abc import Iterator, Mapping
from math import ceil, floor, log10
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, Colormap, ListedColormap, LogNorm, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from petro2seis._plots.looks import CYCLIC, Look

WIDTH, _DPI = 13.33, 135
INK, PALE = "#1d2733", "#e4e7eb"
HALO = [withStroke(linewidth=2.5, foreground="white")]
# Okabe and Ito's colours, which most colour-blind readers can tell apart, and then others.
_CODE_COLOURS = ["#e69f00", "#0072b2", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#555555"]
_CODE_COLOURS += [to_hex(colormaps["tab20b"](7 * n % 20)) for n in range(20)]
_STYLE = {
    "font.size": 10.5,
    "axes.labelcolor": INK,
    "text.color": INK,
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "axes.edgecolor": "#7b8794",
    "axes.linewidth": 0.7,
    "axes.titlesize": 11,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "legend.frameon": False,
}


class Picture(NamedTuple):
    """A finished sheet, with its size in pixels."""

    title: str
    png: bytes
    size: tuple[int, int]


class Scale(NamedTuple):
    """From values to colours."""

    colours: ScalarMappable
    extend: str  # which ends some values lie beyond
    counts: bool = False
    names: Mapping[float, str] | None = None  # of codes, such as facies


@contextlib.contextmanager
def house_style() -> Iterator[None]:
    """Draw within this, whatever the user's own matplotlib settings are."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables have those names too
        yield


class NotebookFigure(Figure):
    """A figure that a notebook displays, although pyplot and its backend know nothing of it."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=90)
        return buffer.getvalue()


class Sheet:
    """A titled figure. Lengths are in inches, from its top left corner."""

    def __init__(self, title: str, height: float, width: float = WIDTH) -> None:
        self.title, self.height, self.width = title, height, width
        self.figure = NotebookFigure((width, height), _DPI)
        self._canvas = FigureCanvasAgg(self.figure)
        place = {"x": 0.15 / width, "y": 1 - 0.12 / height, "ha": "left", "va": "top"}
        self.figure.suptitle(short(title, int(width * 8.7)), size=14, weight="bold", **place)

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        """A new panel."""
        bottom = self.height - top - height
        box = left / self.width, bottom / self.height, width / self.width, height / self.height
        axes = self.figure.add_axes(box)
        # Ticks are made when the figure is drawn, which may be outside the house style.
        axes.tick_params(which="both", labelsize=9.5, colors="#52606d")
        for axis, length, room in ((axes.xaxis, width, 0.62), (axes.yaxis, height, 0.4)):
            axis.set_major_locator(_ticks(length / room))
        # Left to itself, matplotlib measures every tick label to place these.
        axes.xaxis.set_label_coords(0.5, -0.3 / height)
        axes.yaxis.set_label_coords(-0.61 / width, 0.5)
        return axes

    def colour_bar(self, scale: Scale, label: str, left: float, top: float, height: float) -> None:
        """An upright bar for `scale`."""
        axes = self.axes(left, top, 0.14, height)
        ticks = _ticks(min(height / 0.4, 8), integer=scale.counts)
        self.figure.colorbar(scale.colours, axes, extend=scale.extend, label=label, ticks=ticks)
        axes.yaxis.set_label_coords(5.2, 0.5)
        if isinstance(norm := scale.colours.norm, LogNorm):
            log_ticks(axes.yaxis, norm.vmin, norm.vmax)
        if scale.names:
            axes.set_yticks(list(scale.names), [short(name, 12) for name in scale.names.values()])
            axes.set_ylabel("")
            axes.minorticks_off()

    def legend(self, handles: list[Any], names: list[str]) -> None:
        """Along the bottom. It takes `legend_height`."""
        labels = [" " + short(name, 26) for name in names]  # a leading _ would hide an entry
        self.figure.legend(handles, labels, loc="lower center", ncols=min(len(names), 5))

    def finish(self) -> Picture:
        """The sheet as a PNG."""
        buffer = io.BytesIO()
        self._canvas.print_png(buffer, pil_kwargs={"compress_level": 4})
        size = self._canvas.get_width_height()
        return Picture(self.title, buffer.getvalue(), size)


def _ticks(most: float, *, integer: bool = False) -> MaxNLocator:
    return MaxNLocator(max(2, int(most)), steps=[1, 2, 5, 10], integer=integer)


def legend_height(entries: int) -> float:
    """In inches."""
    return 0.15 + 0.24 * ceil(entries / 5)


def short(text: str, most: int) -> str:
    """At most this many printable letters."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def log_ticks(axis: Any, low: Any, high: Any) -> None:
    """Plain numbers, at a density that suits the range."""
    decades = 10.0 ** np.arange(floor(log10(low)), ceil(log10(high)) + 1)
    steps: list[float] = [1, 1.5, 2, 3, 4, 6]
    if high > 300 * low:
        steps = [1]
    elif high > 15 * low:
        steps = [1, 2, 5]
    if high < 3.5 * low:
        axis.set_major_locator(_ticks(6))
    else:
        axis.set_major_locator(FixedLocator(np.outer(decades, steps).ravel().tolist()))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def limits(values: np.ndarray, *, log: bool = False, tail: float = 0.005) -> tuple[float, float]:
    """A range that leaves out each tail, and is never empty."""
    values = values[np.isfinite(values)]
    if log:
        values = values[values > 0]
    if not values.size:
        return (1.0, 10.0) if log else (0.0, 1.0)
    low, high = map(float, np.quantile(values, [tail, 1 - tail]))
    if low == high:
        low, high = float(values.min()), float(values.max())
    if high - low <= 1e-4 * abs(high):
        return low - (0.02 * abs(low) or 1), high + (0.02 * abs(high) or 1)
    return low, high


def scale_for(look: Look, values: np.ndarray, tail: float = 0.005) -> Scale:
    """Colours that fit `values`. Those of a change are white at zero."""
    low, high = limits(values, log=look.log, tail=tail)
    if look.is_signed:
        high = max(limits(abs(values[values != 0]), tail=tail)[1], look.least)
        low = -high
    if look.colours == CYCLIC:
        low, high = -180.0, 180.0
    return scale_between(look, low, high, values)


def scale_between(look: Look, low: float, high: float, values: np.ndarray) -> Scale:
    """Colours from `low` to `high`, with a pointed end where some of `values` lie beyond."""
    norm = LogNorm(low, high) if look.log else Normalize(low, high)
    slack = 1e-5 * (high - low)
    below, above = (values < low - slack).any(), (values > high + slack).any()
    pointed = {(True, True): "both", (True, False): "min", (False, True): "max"}
    extend = pointed.get((bool(below), bool(above)), "neither")
    return Scale(ScalarMappable(norm, _colours(look)), extend)


def colour(position: int) -> str:
    """Of the n-th facies, or other code."""
    return _CODE_COLOURS[position % len(_CODE_COLOURS)]


def code_scale(values: np.ndarray, names: Mapping[float, str]) -> Scale:
    """A colour for each code in `values`. One that has no name is shown as its number."""
    codes = np.union1d(values[np.isfinite(values)], list(names))
    edges = np.concatenate([[codes[0] - 0.5], (codes[1:] + codes[:-1]) / 2, [codes[-1] + 0.5]])
    colours = ListedColormap([colour(n) for n in range(len(codes))])
    middles = (edges[1:] + edges[:-1]) / 2
    labels = {at: names.get(code, f"{code:g}") for at, code in zip(middles, codes, strict=True)}
    return Scale(ScalarMappable(BoundaryNorm(edges, len(codes)), colours), "neither", names=labels)


def count_scale(values: np.ndarray) -> Scale:
    """From zero, in colours that all stand out against grey."""
    colours = ListedColormap(colormaps["YlOrRd"](np.linspace(0.25, 1, 256)))
    return Scale(ScalarMappable(Normalize(0, ceil(np.nanmax(values))), colours), "neither", True)


def _colours(look: Look) -> Colormap:
    if look.colours != "magma":
        return colormaps[look.colours]
    return ListedColormap(colormaps["magma"](np.linspace(0.1, 0.92, 256)))  # its end is near white
