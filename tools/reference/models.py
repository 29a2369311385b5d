"""docs/models.md, from the models' declarations."""

from collections.abc import Iterator

import numpy as np

from petro2seis._base.quantities import QUANTITIES
from petro2seis._cli.catalogue import (
    MINERAL_HEADS,
    PARAMETER_HEADS,
    STAGES,
    SYMBOLS,
    describe,
    mineral_rows,
)
from petro2seis.models._declaration import REGISTRY, Model
from petro2seis.models._examples import example_arguments, example_text
from petro2seis.models._help import shown_unit
from tools.reference.markdown import block, table

_OPENING = f"""\
# Models

This page gives every model with its equation, parameters, range, error and source.
`petro2seis models NAME` prints the same. [Choosing models](choosing-models.md) says which model
suits which rock, and how well each does on laboratory data.

In a configuration, write a model's name alone, or a mapping with `model` and the parameters that
you want to change. A numeric parameter may vary by cell. You do not give the inputs, since the run
works them out.

```yaml
elastic: {{model: soft_sand, critical_porosity: 0.38}}
qp: dvorkin_mavko_patchy
```

An input outside a model's range is handled as `out_of_range` says. A range on a computed quantity
only sets a flag.

In Python, each model is a [function of its inputs and parameters](python.md#models-as-ufuncs).
Each entry below ends with such a call, and with what it gives.

The equations use these symbols: {SYMBOLS}"""
_MINERALS = """\
## Built-in minerals

The values are those that Mavko et al. (2009) compile. The top-level key `minerals` overrides them
or adds others. Published moduli of clay and feldspar differ by a factor of two or more, so
calibrate them. `lithology` picks the line of `greenberg_castagna`."""


def _outcome(model: Model) -> str:
    """What the model's example gives, to four digits."""
    found = model(**example_arguments(model))
    results = []
    for name, values in zip(
        model.returns, found if len(model.returns) > 1 else [found], strict=True
    ):
        numbers = ", ".join(f"{value:.4g}" for value in np.ravel(values))
        numbers = f"[{numbers}]" if np.ndim(values) else numbers
        results.append(f"`{name}` = {numbers} {shown_unit(QUANTITIES[name].unit)}".strip())
    return f"This gives {', '.join(results)}."


def _section(model: Model) -> Iterator[str]:
    entry = describe(model)
    yield f"### {model.title}"
    yield entry.summary
    yield from (block("text", equation) for equation in entry.equations)
    yield from entry.notes
    rows = [(f"`{name}`", *rest) for name, *rest in entry.parameters]
    rows += [(f"`{name}` (config only)", *rest) for name, *rest in entry.config_only]
    if rows:
        yield table(PARAMETER_HEADS, rows)
    yield "\n".join(f"- **{label}:** {text}" for label, text in entry.facts)
    yield block("pycon", example_text(model))
    yield _outcome(model)


def parts() -> Iterator[str]:
    """The page's paragraphs."""
    stages = {
        stage: [
            model
            for _, model in sorted(models.items())
            if model.function.__module__.startswith("petro2seis.")
        ]
        for stage, models in REGISTRY.items()
    }
    contents = [
        (stage, ", ".join(f"[{model.name}](#{stage}{model.name})" for model in models))
        for stage, models in stages.items()
    ]
    yield from (_OPENING, table(("Stage", "Models"), contents))
    yield from (_MINERALS, table(MINERAL_HEADS, mineral_rows()))
    for stage, models in stages.items():
        yield from (f"## {stage}", STAGES[stage])
        for model in models:
            yield from _section(model)
