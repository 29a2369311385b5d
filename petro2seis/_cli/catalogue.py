"""The declarations as text, for `petro2seis models` and for docs/models.md."""

import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import petro2seis.models  # noqa: F401  (registers the built-in models)
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import QUANTITIES, STANDARD
from petro2seis._config.model_choice import FROM_INPUT
from petro2seis.models._declaration import REGISTRY, REQUIRED, Choice, Model, Terms
from petro2seis.models._help import as_word, errors_in_words, ranges_in_words, shown_unit
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._settings import settings

STAGES = {
    "minerals": "Choose one with `mineral_mixing` in a facies.",
    "fluids": "Choose one with `brine`, `oil` or `gas` under `fluids`.",
    "mixing": "Choose one with `mixing` under `fluids`.",
    "elastic": "Choose one with `elastic` in a facies.",
    "stress": "Choose one with `stress` in a facies. The default is none.",
    "density": "Choose one with `density` in a facies.",
    "qp": "Choose one with `qp` in a facies. The losses of a list add up.",
    "qs": "Choose one with `qs` in a facies.",
    "dispersion": "Choose one with `dispersion` in a facies. The default is none.",
    "compaction": "Choose one with `compaction` in a facies. With no `model`, it is `stated`.",
}
SYMBOLS = (
    "phi porosity; C and Cs clay in the bulk and in the solid; Sw, So, Sg saturations; T "
    "temperature; P pore pressure; Pe effective pressure; f frequency; eta viscosity; K, G, M "
    "bulk, shear and P-wave modulus, with 0 for the mineral, d for the dry frame and f for the "
    "fluid."
)
PARAMETER_HEADS = ("Key", "Unit", "Default", "Meaning")
MINERAL_HEADS = (
    "Mineral",
    "bulk_modulus (GPa)",
    "shear_modulus (GPa)",
    "density (kg/m3)",
    "lithology",
)
_WIDTH = 100


class CatalogueEntry(NamedTuple):
    """One model's entry. The two tables have the columns of PARAMETER_HEADS."""

    summary: str
    equations: list[str]
    notes: list[str]
    parameters: list[tuple[str, ...]]
    config_only: list[tuple[str, ...]]
    facts: list[tuple[str, str]]


def describe(model: Model) -> CatalogueEntry:
    """A model's docstring and declaration, in the parts that the catalogue shows."""
    summary, *rest = model.description.split("\n\n")
    equations = [part for part in rest if "=" in part and not part.endswith(".")]
    notes = [" ".join(part.split()) for part in rest if part not in equations]
    facts = [
        ("Inputs", _with_units(model.inputs) or "none"),
        ("Results", _with_units(model.returns)),
        *ranges_in_words(model),
        ("Flags", "; ".join(f"{mark.text} ({mark.flag.name})" for mark in model.marks)),
        ("Standard error", errors_in_words(model)),
        ("Source", model.source),
    ]
    if _is_step(model):
        notes.append("The chain applies this itself; a configuration does not choose it.")
    return CatalogueEntry(
        " ".join(summary.split()),
        equations,
        notes,
        [_row(name, kind, _default(model, name)) for name, kind in model.parameters.items()],
        [_row(name, s.kind, as_word(s.default)) for name, s in settings(model).items()],
        [fact for fact in facts if fact[1]],
    )


def _is_step(model: Model) -> bool:
    return "step" in model.traits and "column" not in model.traits


def _with_units(names: Iterable[str]) -> str:
    units = {name: shown_unit(QUANTITIES[name].unit) for name in names}
    return ", ".join(f"{name} ({unit})" if unit else name for name, unit in units.items())


def _default(model: Model, name: str) -> str:
    default = model.defaults[name]
    if name in STANDARD:
        return "the input's" + ("" if default is REQUIRED else f", or {as_word(default)}")
    if name in FROM_INPUT:
        return "the input's"
    if "measured" in model.traits and name != "vp":
        return "unset"
    return "required" if default is REQUIRED else as_word(default)


def _row(name: str, kind: Any, default: str) -> tuple[str, ...]:
    text = kind.text
    if isinstance(kind, Choice):
        *others, last = map(as_word, kind.values)
        text = f"{', '.join(others)} or {last}: {text}".removesuffix(": ")
    unit = "m/s" if isinstance(kind, Terms) else getattr(kind, "unit", "")
    return name, "" if unit == "1" else unit, default, text


def mineral_rows() -> list[tuple[str, ...]]:
    """The built-in minerals, in the columns of MINERAL_HEADS."""
    return [(name, *map(as_word, mineral)) for name, mineral in MINERALS.items()]


def _columns(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns, with the last one wrapped."""
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)][:-1]
    lines = []
    for *first, last in rows:
        start = "  " + "".join(map(str.ljust, first, widths))
        room = max(_WIDTH - len(start), 30)
        wrapped = textwrap.wrap(last, room, break_long_words=False, break_on_hyphens=False)
        lines.append((start + f"\n{' ' * len(start)}".join(wrapped)).rstrip())
    return "\n".join(lines)


def _listing(stage: str) -> str:
    models = sorted(REGISTRY[stage].items(), key=lambda item: (_is_step(item[1]), item[0]))
    rows = []
    for name, model in models:
        note = "(Python only) " if _is_step(model) else ""
        rows.append((name, note + describe(model).summary))
    return f"{stage}. {STAGES[stage]}\n{_columns(rows)}"


def _details(model: Model) -> str:
    entry = describe(model)
    parts = [textwrap.fill(f"{model.title}: {entry.summary}", _WIDTH)]
    parts += [textwrap.indent(equation, "    ") for equation in entry.equations]
    parts += [textwrap.fill(note, _WIDTH) for note in entry.notes]
    for title, rows in (("Parameters", entry.parameters), ("In a config only", entry.config_only)):
        parts += [f"{title}\n{_columns([PARAMETER_HEADS, *rows])}"] if rows else []
    return "\n\n".join([*parts, _columns(entry.facts)])


def show(name: str | None) -> str:
    """The catalogue, one stage of it, or every model of that name."""
    if name is None:
        hint = "For a model's equation, parameters, range and source: petro2seis models NAME"
        hint += "\nFor the built-in minerals: petro2seis models minerals"
        return "\n\n".join([*map(_listing, REGISTRY), hint])
    wanted = name.strip().lower().replace("-", "_")
    models = [model for stage in REGISTRY.values() for model in stage.values()]
    found = [m for m in models if wanted in (m.name.lower(), m.title.lower())]
    parts = [_listing(wanted)] if wanted in REGISTRY else []
    if wanted in ("minerals", *MINERALS):
        parts.append(f"Built-in minerals\n{_columns([MINERAL_HEADS, *mineral_rows()])}")
    if found:
        parts += [f"\n\n{'-' * _WIDTH}\n".join(map(_details, found))]
        parts += [textwrap.fill(f"Symbols: {SYMBOLS}", _WIDTH)]
    if not parts:
        known = [m.title if "." in wanted else m.name for m in models]
        raise InputError(f"there is no model '{name}'. {suggest(name, [*known, *REGISTRY])}")
    return "\n\n".join(parts)
