"""The sections that describe rock: variables, minerals, fluids and facies."""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple, get_args

from petro2seis._base.caller import for_caller
from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import STANDARD, THOMSEN
from petro2seis._config.document import DEFAULT_MINERALS, Reader
from petro2seis._config.model_choice import ModelChoice, read_choice, selectable
from petro2seis._config.values import Value, code_range, read_value
from petro2seis._config.yaml_text import Key
from petro2seis.models._declaration import Trait
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._regressions import LITHOLOGIES

Policy = Literal["error", "clip", "extrapolate", "mask"]
Definitions = dict[str, Value | ModelChoice]
Fluids = dict[str, ModelChoice | None]  # by phase, and "mixing"; None after a fault

PHASES = {"brine": "brine", "oil": "live_oil", "gas": "gas"}  # and the default model of each
MINERAL_KEYS = {
    "bulk_modulus": ("GPa", (0.01, 1000)),
    "shear_modulus": ("GPa", (0.001, 1000)),
    "density": ("kg/m3", (100, 25000)),
}
# Each stage of a facies: the stage of its models, and its default.
STAGE_KEYS = {
    "mineral_mixing": ("minerals", "voigt_reuss_hill"),
    "elastic": ("elastic", None),
    "stress": ("stress", None),
    "density": ("density", "mass_balance"),
    "qs": ("qs", "ratio"),
    "dispersion": ("dispersion", None),
    "compaction": ("compaction", None),
}
IMPLIED = {"compaction": "stated"}  # the model of an optional stage that has only parameters
FACIES_KEYS = ("codes", "where", "variables", "fluids", "minerals", *STAGE_KEYS, "qp", "non_net",
               "anisotropy", "out_of_range")  # fmt: skip
THOMSEN_RANGE = (-0.5, 2.0)  # a higher value is one in percent


class Mineral(NamedTuple):
    """A number is from the built-in table, and a Value from the configuration."""

    bulk_modulus: Value | float
    shear_modulus: Value | float
    density: Value | float
    lithology: str


@dataclass(frozen=True)
class Facies:
    """One recipe: which cells it takes, what they are made of, and the model of each stage."""

    name: str
    place: str
    codes: tuple[Any, ...]
    where: Value | Literal["rest"] | None
    variables: Definitions
    fluids: Fluids
    minerals: dict[str, Value | None]  # None takes the rest
    stages: dict[str, ModelChoice]
    qp: tuple[ModelChoice, ...]
    non_net: str | None
    anisotropy: dict[str, Value]  # those of Thomsen's parameters that it states
    out_of_range: Policy
    policy_key: str
    sound: bool  # whether every model could be read

    @property
    def selects(self) -> bool:
        """Whether it takes cells, and does not serve only as non-net rock or a background."""
        return bool(self.codes or self.where)

    @property
    def feels_stress(self) -> bool:
        """Whether its frame has its own response to pressure, and so needs no R factor."""
        elastic = self.stages["elastic"]
        is_stated = Trait.constant in elastic.model.traits
        if is_stated and "pressure" in str(elastic.written).lower():
            return True
        return "stress" in self.stages or elastic.takes("effective_pressure")


def read_variables(reader: Reader, data: Any, key: Key) -> Definitions:
    """The standard variables that `input` or a facies defines."""
    definitions: Definitions = {}
    for name, value in reader.mapping(data, key, STANDARD).items():
        at, variable = (*key, name), STANDARD[name]
        if name == "confining_pressure" and _names_a_column_model(value):
            column = read_choice(reader, value, at, "stress", trait=Trait.column)
            definitions[name] = column or Value(at, "", variable.unit, value, False)
        else:
            definitions[name] = read_value(
                reader, value, at, variable.unit, variable.possible, has_basis=name == "clay"
            )
    return definitions


def _names_a_column_model(value: Any) -> bool:
    if isinstance(value, dict):
        return "model" in value
    return isinstance(value, str) and value in selectable("stress", Trait.column)


def read_minerals(reader: Reader, data: Any) -> dict[str, Mineral]:
    """The built-in minerals, with the configuration's changes and additions."""
    table = {name: Mineral(*row) for name, row in MINERALS.items()}
    for spelling, entry in reader.mapping(data, ("minerals",)).items():
        name, key = spelling.lower(), ("minerals", spelling)
        written = reader.mapping(entry, key, [*MINERAL_KEYS, "lithology"])
        own: dict[str, Any] = {
            part: read_value(reader, written[part], (*key, part), *MINERAL_KEYS[part])
            for part in MINERAL_KEYS
            if part in written
        }
        if name not in table and len(own) < len(MINERAL_KEYS):
            needs = "is new, so it needs bulk_modulus, shear_modulus and density"
            reader.fault(key, f"the mineral '{spelling}' {needs}. {suggest(name, MINERALS)}")
        if "lithology" in written:
            own["lithology"] = str(written["lithology"]).lower()
            if own["lithology"] not in LITHOLOGIES:
                reader.fault((*key, "lithology"), f"must be one of {', '.join(LITHOLOGIES)}")
        table[name] = table.get(name, Mineral(1.0, 1.0, 1e3, "sandstone"))._replace(**own)
    return table


def read_fluids(reader: Reader, data: Any, key: Key, above: Fluids | None = None) -> Fluids:
    """The fluids and their mixing. Those of a facies start from the shared ones, `above`."""
    written = reader.mapping(data, key, [*PHASES, "mixing"])
    fluids = dict(above or {})
    for name, default in {**PHASES, "mixing": "wood"}.items():
        is_none = name in ("oil", "gas") and str(written.get(name, "")).lower() == "none"
        # At the top, a key with no value asks for the default model.
        if is_none and (above or written[name]):
            fluids.pop(name, None)
        elif name in written or (above is None and name in ("brine", "mixing")):
            stage, trait = ("fluids", Trait(name)) if name in PHASES else ("mixing", None)
            fluids[name] = read_choice(
                reader,
                written.get(name),
                (*key, name),
                stage,
                default=default,
                trait=trait,
                inherit=fluids.get(name),
            )
    return fluids


def read_facies(
    reader: Reader,
    name: str,
    data: Any,
    minerals: dict[str, Mineral],
    fluids: Fluids,
    policy: Policy,
) -> Facies:
    """One facies. `fluids` and `policy` hold where it has none of its own."""
    key = ("facies", name)
    written = reader.mapping(data, key, FACIES_KEYS)
    stages: dict[str, ModelChoice | None] = {}
    for part, (stage, default) in STAGE_KEYS.items():
        if default or str(written.get(part)).lower() != "none":
            stages[part] = read_choice(
                reader, written.get(part), (*key, part), stage, default=default or IMPLIED.get(part)
            )
    if "elastic" not in stages:
        stages["elastic"] = None
        catalogue = for_caller(python="petro2seis.models", command_line="petro2seis models")
        reader.fault(key, f"a facies needs an 'elastic' model. `{catalogue}` lists them.")
    qp = _read_losses(reader, written.get("qp", []), (*key, "qp"), stages["elastic"])
    own_policy = str(written.get("out_of_range", policy)).lower()
    if own_policy not in get_args(Policy):
        reader.fault((*key, "out_of_range"), f"must be one of {', '.join(get_args(Policy))}")
    fractions = _read_fractions(reader, written.get("minerals"), (*key, "minerals"), minerals)
    cement = (elastic := stages["elastic"]) and elastic["cement_mineral"]
    if cement and cement not in minerals:
        hint = suggest(cement, minerals)
        reader.fault((*key, "elastic", "cement_mineral"), f"unknown mineral '{cement}'. {hint}")
        stages["elastic"] = None
    own_fluids = read_fluids(reader, written.get("fluids"), (*key, "fluids"), fluids)
    return Facies(
        name=name,
        place=reader.document.place(key),
        codes=_read_codes(reader, written, key),
        where=_read_where(reader, written, key),
        variables=read_variables(reader, written.get("variables"), (*key, "variables")),
        fluids=own_fluids,
        minerals=fractions,
        stages={part: choice for part, choice in stages.items() if choice},
        qp=tuple(filter(None, qp)),
        non_net=None if written.get("non_net") is None else str(written["non_net"]),
        anisotropy=_read_anisotropy(reader, written.get("anisotropy"), (*key, "anisotropy")),
        out_of_range=own_policy,  # type: ignore[arg-type]
        policy_key=f"facies.{name}.out_of_range" if "out_of_range" in written else "out_of_range",
        sound=all([*stages.values(), *qp, *own_fluids.values(), fractions]),
    )


def _read_losses(
    reader: Reader, data: Any, key: Key, elastic: ModelChoice | None
) -> list[ModelChoice | None]:
    lossy = elastic if elastic and Trait.lossy in elastic.model.traits else None
    read = partial(read_choice, reader, stage="qp", inherit=lossy)
    if not isinstance(data, list):
        return [read(data, key)]
    return [read(loss, (*key, str(n))) for n, loss in enumerate(data)]


def _read_anisotropy(reader: Reader, data: Any, key: Key) -> dict[str, Value]:
    return {
        name: read_value(reader, value, (*key, name), "1", THOMSEN_RANGE)
        for name, value in reader.mapping(data, key, THOMSEN).items()
    }


def _read_codes(reader: Reader, written: dict[str, Any], key: Key) -> tuple[Any, ...]:
    if "codes" not in written:
        return ()
    codes = written["codes"] if isinstance(written["codes"], list) else [written["codes"]]
    try:
        if not codes or not all(isinstance(code, int | float | str) for code in codes):
            raise InputError("expected numbers, ranges or names, as in [1, 2, 5-9]")
        if "where" in written:
            raise InputError("a facies has 'codes' or 'where', not both")
        return tuple(code_range(code) or str(code) for code in codes)
    except InputError as error:
        reader.fault((*key, "codes"), error)
        return ((0.0, 0.0),)


def _read_where(
    reader: Reader, written: dict[str, Any], key: Key
) -> Value | Literal["rest"] | None:
    if "where" not in written:
        return None
    if str(written["where"]).lower() == "rest":
        return "rest"
    return read_value(reader, written["where"], (*key, "where"), "")


def _read_fractions(
    reader: Reader, data: Any, key: Key, table: dict[str, Mineral]
) -> dict[str, Value | None]:
    data = DEFAULT_MINERALS if data is None else data
    fractions: dict[str, Value | None] = {}
    shares = {data: "rest"} if isinstance(data, str) else data
    for name, share in reader.mapping(shares, key).items():
        if name.lower() not in table:
            hint = f"{suggest(name, table)} A new one goes under the top-level key minerals."
            reader.fault((*key, name), f"unknown mineral '{name}'. {hint}")
            return {}
        is_rest = str(share).lower() == "rest"
        if is_rest and None in fractions.values():
            reader.fault((*key, name), "only one mineral can take the rest")
        fractions[name.lower()] = (
            None
            if is_rest
            else read_value(reader, share, (*key, name), "fraction", (0, 1), has_basis=True)
        )
    if data == {}:
        reader.fault(key, "list at least one mineral, as in {quartz: rest}")
    return fractions
