"""The sections that describe rock: variables, minerals, fluids and facies."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, get_args

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import STANDARD
from petro2seis._config.document import DEFAULT_MINERALS, Reader
from petro2seis._config.model_choice import ModelChoice, read_selection
from petro2seis._config.values import Value, code_range, read_value
from petro2seis._config.yaml_text import Key
from petro2seis.models._mineral_table import MINERALS
from petro2seis.models._regressions import LITHOLOGIES

Policy = Literal["error", "clip", "extrapolate", "mask"]
Variables = dict[str, Value | ModelChoice]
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
}
FACIES_KEYS = ("codes", "where", "variables", "fluids", "minerals", *STAGE_KEYS, "qp", "non_net",
               "out_of_range")  # fmt: skip


class Mineral(NamedTuple):
    bulk_modulus: Value | float
    shear_modulus: Value | float
    density: Value | float
    lithology: str


@dataclass(frozen=True)
class Facies:
    name: str
    place: str
    codes: tuple[Any, ...]
    where: Value | Literal["rest"] | None
    variables: Variables
    fluids: Fluids
    minerals: dict[str, Value | None]  # None takes the rest
    stages: dict[str, ModelChoice]
    qp: tuple[ModelChoice, ...]
    non_net: str | None
    out_of_range: Policy
    policy_key: str
    sound: bool  # whether every model could be read

    @property
    def selects(self) -> bool:
        return bool(self.codes or self.where)


def read_variables(reader: Reader, data: Any, key: Key) -> Variables:
    found: Variables = {}
    for name, value in reader.mapping(data, key, STANDARD).items():
        at, variable = (*key, name), STANDARD[name]
        is_model = value == "column_weight" or (isinstance(value, dict) and "model" in value)
        if name == "confining_pressure" and is_model:
            column = read_selection(reader, value, at, "stress", trait="column")
            found[name] = column or Value(at, "", variable.unit, value, False)
        else:
            found[name] = read_value(
                reader, value, at, variable.unit, variable.possible, has_basis=name == "clay"
            )
    return found


def read_minerals(reader: Reader, data: Any) -> dict[str, Mineral]:
    table = {name: Mineral(*row) for name, row in MINERALS.items()}
    for written, entry in reader.mapping(data, ("minerals",)).items():
        name, key = written.lower(), ("minerals", written)
        given = reader.mapping(entry, key, [*MINERAL_KEYS, "lithology"])
        own: dict[str, Any] = {
            part: read_value(reader, given[part], (*key, part), *MINERAL_KEYS[part])
            for part in MINERAL_KEYS
            if part in given
        }
        if name not in table and len(own) < len(MINERAL_KEYS):
            needs = "is new, so it needs bulk_modulus, shear_modulus and density"
            reader.fault(key, f"the mineral '{written}' {needs}. {suggest(name, MINERALS)}")
        if "lithology" in given:
            own["lithology"] = str(given["lithology"]).lower()
            if own["lithology"] not in LITHOLOGIES:
                reader.fault((*key, "lithology"), f"must be one of {', '.join(LITHOLOGIES)}")
        table[name] = table.get(name, Mineral(1.0, 1.0, 1e3, "sandstone"))._replace(**own)
    return table


def read_fluids(reader: Reader, data: Any, key: Key, above: Fluids | None = None) -> Fluids:
    given = reader.mapping(data, key, [*PHASES, "mixing"])
    fluids = dict(above or {})
    for name, default in {**PHASES, "mixing": "wood"}.items():
        if (
            name in ("oil", "gas")
            and str(given.get(name, "")).lower() == "none"
            and (above or given[name])
        ):
            fluids.pop(name, None)
        elif name in given or (above is None and name in ("brine", "mixing")):
            stage, trait = ("fluids", name) if name in PHASES else ("mixing", None)
            fluids[name] = read_selection(
                reader,
                given.get(name),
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
    key = ("facies", name)
    given = reader.mapping(data, key, FACIES_KEYS)
    stages: dict[str, ModelChoice | None] = {}
    for part, (stage, default) in STAGE_KEYS.items():
        if default or str(given.get(part)).lower() != "none":
            stages[part] = read_selection(
                reader, given.get(part), (*key, part), stage, default=default
            )
    if "elastic" not in stages:
        stages["elastic"] = None
        reader.fault(key, "a facies needs an 'elastic' model. `petro2seis models` lists them.")
    losses = given.get("qp", [])
    qp = [
        read_selection(reader, loss, (*key, "qp", *[str(n)] * isinstance(losses, list)), "qp")
        for n, loss in enumerate(losses if isinstance(losses, list) else [losses])
    ]
    own_policy = str(given.get("out_of_range", policy)).lower()
    if own_policy not in get_args(Policy):
        reader.fault((*key, "out_of_range"), f"must be one of {', '.join(get_args(Policy))}")
    fractions = _read_fractions(reader, given.get("minerals"), (*key, "minerals"), minerals)
    cement = (elastic := stages["elastic"]) and elastic["cement_mineral"]
    if cement and cement not in minerals:
        hint = suggest(cement, minerals)
        reader.fault((*key, "elastic", "cement_mineral"), f"unknown mineral '{cement}'. {hint}")
        stages["elastic"] = None
    own_fluids = read_fluids(reader, given.get("fluids"), (*key, "fluids"), fluids)
    return Facies(
        name=name,
        place=reader.document.place(key),
        codes=_read_codes(reader, given, key),
        where=_read_where(reader, given, key),
        variables=read_variables(reader, given.get("variables"), (*key, "variables")),
        fluids=own_fluids,
        minerals=fractions,
        stages={part: choice for part, choice in stages.items() if choice},
        qp=tuple(filter(None, qp)),
        non_net=None if given.get("non_net") is None else str(given["non_net"]),
        out_of_range=own_policy,  # type: ignore[arg-type]
        policy_key=f"facies.{name}.out_of_range" if "out_of_range" in given else "out_of_range",
        sound=all([*stages.values(), *qp, *own_fluids.values(), fractions]),
    )


def _read_codes(reader: Reader, given: dict[str, Any], key: Key) -> tuple[Any, ...]:
    if "codes" not in given:
        return ()
    codes = given["codes"] if isinstance(given["codes"], list) else [given["codes"]]
    try:
        if not codes or not all(isinstance(code, int | float | str) for code in codes):
            raise InputError("expected numbers, ranges or names, as in [1, 2, 5-9]")
        if "where" in given:
            raise InputError("a facies has 'codes' or 'where', not both")
        return tuple(code_range(code) or str(code) for code in codes)
    except InputError as error:
        reader.fault((*key, "codes"), error)
        return ((0.0, 0.0),)


def _read_where(reader: Reader, given: dict[str, Any], key: Key) -> Value | Literal["rest"] | None:
    if "where" not in given:
        return None
    if str(given["where"]).lower() == "rest":
        return "rest"
    return read_value(reader, given["where"], (*key, "where"), "")


def _read_fractions(
    reader: Reader, data: Any, key: Key, table: dict[str, Mineral]
) -> dict[str, Value | None]:
    data = DEFAULT_MINERALS if data is None else data
    fractions: dict[str, Value | None] = {}
    for name, share in reader.mapping(
        {data: "rest"} if isinstance(data, str) else data, key
    ).items():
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
