"""The checked configuration."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from petro2seis._base.errors import InputError, raise_all, suggest
from petro2seis._base.outputs import split_output
from petro2seis._base.quantities import STATE
from petro2seis._config.combinations import conflicts
from petro2seis._config.cube import CubeSection
from petro2seis._config.document import Document, Reader
from petro2seis._config.edit import rewritten
from petro2seis._config.execution import ExecutionSection
from petro2seis._config.facies import (
    Definitions,
    Facies,
    Fluids,
    Mineral,
    Policy,
    read_facies,
    read_fluids,
    read_minerals,
    read_variables,
)
from petro2seis._config.plugins import load_plugins
from petro2seis._config.scenarios import Overrides, read_scenarios
from petro2seis._config.sections import General, InputSection, OutputSection
from petro2seis._config.yaml_text import to_yaml

SEA = {"elastic": {"model": "constant", "vp": 1480, "vs": 0}, "density": 1025, "qp": 1e30}
SECTIONS = ("input", "fluids", "minerals", "facies", "cube", "scenarios", "sweep", "uncertainty",
            "output", "execution")  # fmt: skip


@dataclass(frozen=True, repr=False)
class Config:
    """What `load_config` returns. Hand it to `convert` or `run`; its attributes are not public.

    It displays as its YAML, with any overrides in place, and `str(config)` is that text.
    """

    document: Document
    input: InputSection
    variables: Definitions
    frequency: float
    band: tuple[float, float] | None
    out_of_range: Policy
    q_limits: tuple[float, float]
    plugins: tuple[Path, ...]
    minerals: dict[str, Mineral]
    fluids: Fluids
    facies: dict[str, Facies]  # with the built-in sea
    cube: CubeSection | None
    scenarios: dict[str, Overrides]
    uncertainty: dict[str, Any]
    output: OutputSection
    execution: ExecutionSection
    faults: tuple[str, ...]
    name: str | None = None  # of the scenario that this is
    origin: "Config | None" = None  # the configuration that lists the scenario
    base: "Config | None" = None  # what the scenario departs from
    # Small changes to values, by dotted key, as (factor, addend): for derivatives.
    perturbation: Mapping[str, tuple[float, float]] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"# {self._title()}\n{self}".rstrip()

    def _repr_html_(self) -> str:
        return f"<p><b>{html.escape(self._title())}</b></p><pre>{html.escape(str(self))}</pre>"

    def _title(self) -> str:
        path = self.document.path
        return f"petro2seis configuration from {path}" if path else "petro2seis configuration"

    def __str__(self) -> str:
        text, data = self.document.text, self.document.data
        return (text and rewritten(text, data)) or to_yaml(data)

    @property
    def selecting(self) -> list[Facies]:
        """The facies that take cells, in the order in which they are tried."""
        own = [facies for facies in self.facies.values() if facies.selects]
        return sorted(own, key=lambda facies: facies.where == "rest")

    @property
    def with_q(self) -> bool:
        """Whether any output needs Q."""
        return any(split_output(name)[1] in ("qp", "qs") for name in self.output.variables)

    @property
    def time_to_top(self) -> float:
        """The two-way time down to the top of the cube, in ms."""
        return self.input.time_to_top or (self.cube.time_to_top if self.cube else 0.0)

    def files(self) -> list[Path]:
        """What a run reads besides the reservoir model."""
        return [*self.plugins, *(self.cube.files() if self.cube else [])]

    def named_files(self) -> list[Path]:
        """Every file that it names for reading, and its own."""
        own = [self.document.path] if self.document.path else []
        return [*self.input.path, *self.files(), *own]

    @property
    def has_what_ifs(self) -> bool:
        """Whether this is one of a set of scenarios of which some change the state of the rock."""
        return self.origin is not None and self.origin._lists_what_ifs

    @cached_property
    def _lists_what_ifs(self) -> bool:
        keys = (
            key.lower().split(".") for overrides in self.scenarios.values() for key in overrides
        )
        return any("fluids" in key or "variables" in key[-1:] or key[-1] in STATE for key in keys)

    @property
    def unused_facies(self) -> list[str]:
        """The facies that take no cell, and that nothing names."""
        named = {
            "sea",
            *(facies.non_net for facies in self.facies.values()),
            *(self.cube.facies if self.cube else []),
        }
        idle = [name for name, each in self.facies.items() if not (each.selects or name in named)]
        # One that only some scenario uses is named in its overrides.
        return [name for name in idle if repr(name) not in (self.origin or self)._overrides_text]

    @cached_property
    def _overrides_text(self) -> str:
        return str(self.scenarios)

    def overridden(self, overrides: Mapping[str, Any], origin: str = "an override") -> "Config":
        """A checked copy with dotted keys set."""
        config = read_config(self.document.overridden(overrides, origin))
        raise_all(config.faults)
        return replace(config, name=self.name, base=self.base, origin=self.origin)

    def scenario(self, name: str) -> "Config":
        """One scenario as a configuration of its own, with whatever faults it has."""
        overrides, (named, swept) = self.scenarios[name], self.written_scenarios
        place = self.document.place(("scenarios", name)) if name in named else f"scenario {name}"
        config = self._with(overrides, place)
        faults = [
            fault if fault in self.faults or fault.startswith(place) else f"{place}: {fault}"
            for fault in config.faults
        ]
        # Beside named scenarios a sweep varies the model, so it holds in their baseline too.
        point = {key: value for key, value in overrides.items() if named and key in swept}
        base = self._with(point, place) if point else self
        return replace(config, name=name, base=base, origin=self, faults=tuple(faults))

    def without_scenarios(self) -> "Config":
        """The configuration outside its scenarios and its sweep."""
        return self._outside if self.scenarios else self

    @cached_property
    def _outside(self) -> "Config":
        return self._with({}, "")

    @cached_property
    def _document_outside(self) -> Document:
        """Without the lists of scenarios, so that a copy costs the same however long they are."""
        document, lists = self.document, {("scenarios",), ("sweep",)}
        data = {key: value for key, value in document.data.items() if (key.lower(),) not in lists}
        origins = {key: text for key, text in document.origins.items() if key[:1] not in lists}
        return replace(document, data=data, origins=origins)

    def _with(self, overrides: Overrides, place: str) -> "Config":
        try:
            return read_config(self._document_outside.overridden(overrides, place))
        except InputError as error:
            return replace(self, scenarios={}, faults=(str(error),))

    @property
    def written_scenarios(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The sections `scenarios` and `sweep` as they stand."""
        data = {k.lower(): v for k, v in self.document.data.items() if isinstance(v, dict)}
        return data.get("scenarios", {}), data.get("sweep", {})


def read_config(document: Document) -> Config:
    """As much of a configuration as can be read. Its faults are listed in it, not raised."""
    reader = Reader(document)
    sections = reader.mapping(document.data, (), [*SECTIONS, *General.model_fields])
    plain = {key: value for key, value in sections.items() if key in General.model_fields}
    general = reader.section(General, plain, ()) or General()
    try:
        if general.plugins and document.is_stored:
            raise InputError("the plugins of a stored configuration are never run")
        load_plugins(general.plugins)
    except InputError as error:
        reader.fault(("plugins",), error)
    source = reader.section(InputSection, sections.get("input"), ("input",)) or InputSection()
    variables = read_variables(reader, source.variables, ("input", "variables"))
    fluids = read_fluids(reader, sections.get("fluids"), ("fluids",))
    minerals = read_minerals(reader, sections.get("minerals"))
    execution = reader.section(ExecutionSection, sections.get("execution"), ("execution",))
    config = Config(
        document=document,
        input=source,
        variables=variables,
        frequency=general.frequency,
        band=general.band,
        out_of_range=general.out_of_range,
        q_limits=general.q_limits,
        plugins=general.plugins,
        minerals=minerals,
        fluids=fluids,
        facies=_read_all_facies(
            reader, sections.get("facies"), minerals, fluids, general.out_of_range
        ),
        cube=reader.section(CubeSection, sections["cube"], ("cube",))
        if "cube" in sections
        else None,
        scenarios=read_scenarios(reader, sections.get("scenarios"), sections.get("sweep")),
        uncertainty=reader.mapping(sections.get("uncertainty"), ("uncertainty",)),
        output=reader.section(OutputSection, sections.get("output"), ("output",))
        or OutputSection(),
        execution=execution or ExecutionSection(),
        faults=(),
    )
    _check_references(reader, config)
    return replace(config, faults=tuple(reader.faults))


def _read_all_facies(
    reader: Reader, data: Any, minerals: dict[str, Mineral], fluids: Fluids, policy: Policy
) -> dict[str, Facies]:
    listed = reader.mapping(data, ("facies",))
    if isinstance(listed.get("sea"), dict) and "elastic" not in map(str.lower, listed["sea"]):
        listed["sea"] = SEA | listed["sea"]
    facies = {
        name: read_facies(reader, name, recipe, minerals, fluids, policy)
        for name, recipe in listed.items()
    }
    if len(facies) == 1 and not (lone := next(iter(facies.values()))).selects:
        facies[lone.name] = replace(lone, where="rest")
    rest = [name for name, recipe in facies.items() if recipe.where == "rest"]
    if len(rest) > 1:
        reader.fault(("facies", rest[1], "where"), f"'{rest[0]}' takes the rest already")
    if not facies:
        reader.fault(
            ("facies",), "at least one is needed, as in sand: {elastic: soft_sand, qp: 100}"
        )
    elif not any(recipe.selects for recipe in facies.values()):
        reader.fault(("facies",), "none selects any cell. Give one 'codes', or `where: rest`.")
    if "sea" not in facies:
        facies["sea"] = read_facies(
            Reader(Document.from_data({})), "sea", SEA, minerals, fluids, policy
        )
    return facies


def _check_references(reader: Reader, config: Config) -> None:
    layers = config.cube.background if config.cube else []
    references: dict[tuple[str, ...], str | None] = {
        **{("facies", name, "non_net"): f.non_net for name, f in config.facies.items()},
        **{
            ("cube", "background", str(n), "facies"): layer.facies for n, layer in enumerate(layers)
        },
        ("cube", "holes", "facies"): config.cube.hole_facies if config.cube else None,
    }
    for key, name in references.items():
        if name is not None and name not in config.facies:
            reader.fault(key, f"there is no facies '{name}'. {suggest(name, config.facies)}")
    if config.cube and config.input.time_to_top:
        reader.fault(("input", "time_to_top"), "with a cube section, this goes in cube.time_to_top")
    for name in config.unused_facies:
        if ("facies", name) in reader.document.created:
            others = [other for other in config.facies if other != name]
            reader.fault(("facies", name), f"there is no facies '{name}'. {suggest(name, others)}")
    beside_files = {layer.facies for layer in layers if layer.file}
    for name, facies in config.facies.items():
        used = facies.selects or (name in references.values() and name not in beside_files)
        reader.faults += conflicts(facies, config.facies, config.with_q and used)
