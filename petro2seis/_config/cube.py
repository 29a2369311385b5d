"""The `cube` section: the regular cube that the cells are resampled to."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator
from pydantic import WithJsonSchema as Schema

from petro2seis._base.errors import InputError, suggest
from petro2seis._base.quantities import OUTPUTS, PROPERTIES, THOMSEN
from petro2seis._base.units import linear, quantity, slowness_factor, split_quantity
from petro2seis._config.input_options import InputOptions
from petro2seis._config.paths import is_file_name
from petro2seis._config.pydantic_base import (
    ConfigPath,
    Metres,
    Milliseconds,
    Section,
    beside_config,
)

UNITS = {name: OUTPUTS[name].unit for name in PROPERTIES}


def layer_number(text: str) -> int:
    """K, from `layer:K`."""
    number = text.partition(":")[2].strip()
    if not number.isdecimal() or int(number) < 1:
        raise InputError(f"the horizon '{text}' must name one layer, counted from 1, as in layer:5")
    return int(number)


class SurfaceFile(Section):
    """A map of depth: Irap, ZMAP+, CPS-3, GeoTIFF, NetCDF or columns of points."""

    file: ConfigPath
    """The file that holds the surface."""
    z: Literal["down", "up"] | None = None
    """Whether the values are depths (`down`) or elevations (`up`). Default: what the file says, or
    else `down`."""
    units: str | None = None
    """The unit of the values. Default: what the file says, or else m."""
    max_gap: Annotated[Metres, Field(gt=0)] | None = None
    """The widest gap between points that is bridged, in m. Default: four typical triangles."""

    @model_validator(mode="after")
    def _unit_is_a_length(self) -> Self:
        linear(self.units or "m", "m")
        return self


class HoleFill(Section):
    """One rock for every hole in the model."""

    facies: str
    """A recipe under `facies`, which may vary with depth alone."""


_HOLE_FILL = {
    "type": "object",
    "properties": {"facies": {"type": "string"}},
    "additionalProperties": False,
    "minProperties": 1,
}


def _hole_fill(value: Any) -> Any:
    if isinstance(value, dict) and list(value) == ["facies"] and isinstance(value["facies"], str):
        return HoleFill(**value)
    if not isinstance(value, HoleFill) and value not in ("background", "nearest"):
        raise InputError(f"expected 'background', 'nearest' or {{facies: NAME}}, found {value!r}")
    return value


def _well_head(value: Any) -> Any:
    if value is None:
        return None
    if not isinstance(value, list | tuple):
        return quantity(value, "m")
    if len(value) != 3:
        raise InputError(f"expected [x, y, datum], or the datum alone, found {value!r}")
    return tuple(quantity(item, "m") for item in value)


def _depth_or_surface(value: Any, info: ValidationInfo) -> Any:
    if value is None or isinstance(value, SurfaceFile):
        return value
    if isinstance(value, str) and value.lower().startswith("layer:"):
        return f"layer:{layer_number(value)}"
    is_file = is_file_name(value) if isinstance(value, str) else isinstance(value, Path | dict)
    if not is_file:
        return quantity(value, "m")
    keys = value if isinstance(value, dict) else {"file": value}
    for key in keys.keys() - SurfaceFile.model_fields.keys():
        raise InputError(f"unknown key '{key}'. {suggest(key, SurfaceFile.model_fields)}")
    return SurfaceFile.model_validate(keys, context=info.context)


def _model_files(value: Any, info: ValidationInfo) -> Any:
    if value is None:
        return None
    paths = list(value.values()) if isinstance(value, dict) else [value]
    if not paths or not all(isinstance(path, str | Path) for path in paths):
        raise InputError("expected a file, or one for each property: {vp: vp.sgy, vs: vs.sgy}")
    if not isinstance(value, dict):
        return beside_config(Path(value), info)
    known = (*PROPERTIES, *THOMSEN)
    for name in value.keys() - set(known):
        raise InputError(f"unknown property '{name}'. {suggest(name, known)}")
    return {name: beside_config(Path(path), info) for name, path in value.items()}


def _angle(value: Any) -> Any:
    if value == "auto":
        return value
    if isinstance(value, str) and not split_quantity(value):
        raise InputError(f"expected an angle in degrees or 'auto', found '{value}'")
    return quantity(value, "degree")


def _crs_text(value: Any) -> Any:
    return f"EPSG:{value}" if isinstance(value, int) else value


def _three(what: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != 3:
            raise InputError(f"expected three values, [{what}], found {value!r}")
        return value

    return BeforeValidator(check)


_Step = Annotated[Metres, Field(gt=0)]
_Count = Annotated[int, Field(gt=0)]


class BackgroundLayer(Section):
    """One layer of the background, which lies wherever no active cell is."""

    facies: str | None = None
    """The layer's rock: a name under `facies`, or `sea`. Beside `file` or `well`, it gives what
    they lack."""
    file: Annotated[Path | dict[str, Path] | None, BeforeValidator(_model_files)] = None
    """A regional model in depth: a NetCDF file, or a NetCDF or SEG-Y file for each property."""
    well: ConfigPath | None = None
    """A log, which is stretched between the layer's top and base."""
    survey: ConfigPath | None = None
    """The well's deviation survey, if the log has only measured depths."""
    head: Annotated[tuple[Metres, Metres, Metres] | Metres | None, BeforeValidator(_well_head)] = (
        None
    )
    """The well's head as [x, y, datum], or the datum alone, which is the height of the rig's zero
    above sea level."""
    interval: tuple[Metres, Metres] | None = None
    """The layer's top and base in the well, below sea level. Default: where it crosses them."""
    units: dict[Literal["vp", "vs", "rho"], str] = Field(default={})
    """The units of the regional model or the log, where it does not say: {vp: km/s, rho: g/cm3}."""
    base: Annotated[
        float | SurfaceFile | str | None,
        BeforeValidator(_depth_or_surface),
        Schema({"type": ["number", "string", "object", "null"]}),
    ] = None
    """Where the layer ends: a depth, a surface file, or layer:K for the top of the model's layer K.
    The last layer needs none."""

    @model_validator(mode="after")
    def _has_content(self) -> Self:
        if self.well and (self.file or not self.facies):
            raise InputError("'well' needs a 'facies' to give what the log lacks, and no 'file'")
        for key in ("survey", "head", "interval"):
            if getattr(self, key) is not None and not self.well:
                raise InputError(f"'{key}' describes a well, but this layer has no 'well'")
        if self.interval and self.interval[0] >= self.interval[1]:
            raise InputError("'interval' is [top, base], positive down, so the top must be smaller")
        if self.facies is None and self.file is None:
            raise InputError("a background layer needs 'facies' or 'file'")
        if self.units and not (self.file or self.well):
            raise InputError("'units' describes a regional model, but this layer has no 'file'")
        for name, unit in self.units.items():
            if not (self.well and name != "rho" and slowness_factor(unit)):
                linear(unit, UNITS[name])
        return self

    def files(self) -> list[Path]:
        """The layer's regional models, its well and its surface."""
        models = self.file.values() if isinstance(self.file, dict) else [self.file]
        surface = self.base.file if isinstance(self.base, SurfaceFile) else None
        return [path for path in (*models, self.well, self.survey, surface) if path]


class StrainSection(Section):
    """Strain the whole cube by the compaction of the facies, as a uniform elastic half space."""

    poisson: Annotated[float, Field(ge=0, le=0.5)] = 0.25
    """Poisson's ratio of the half space."""
    r_extension: Annotated[float, Field(ge=0, le=100)] = 5.0
    """The factor R in dV/V = -R strain, where rock is stretched."""
    r_compression: Annotated[float, Field(ge=0, le=100)] = 2.0
    """The factor R where rock is compressed."""
    surface: Metres | None = None
    """The depth of the free surface. Default: the mean sea floor, or 0 with no sea."""


class CubeSection(Section):
    """The regular cube to resample to. Without `origin` and `shape`, it fits the cells."""

    spacing: Annotated[tuple[_Step, _Step, _Step], _three("dx, dy, dz")] | None = None
    """The size of a voxel along x, y and z, in m."""
    origin: Annotated[tuple[Metres, Metres, Metres], _three("x, y, depth")] | None = None
    """The easting, northing and depth of the first voxel's centre."""
    shape: Annotated[tuple[_Count, _Count, _Count], _three("nx, ny, nz")] | None = None
    """The number of voxels along x, y and z."""
    depth: tuple[Metres, Metres] | None = None
    """The top and the base of a cube that is fitted to the cells, in m."""
    margin: Annotated[Metres, Field(ge=0)] = 0.0
    """How far a fitted cube reaches beyond the active cells, sideways, in m."""
    rotation: Annotated[
        float | Literal["auto"], BeforeValidator(_angle), Schema({"type": ["number", "string"]})
    ] = 0.0
    """The direction of the x axis, in degrees anticlockwise from east. `auto` follows the model's
    own axis."""
    like: ConfigPath | None = None
    """A NetCDF or SEG-Y cube whose geometry is copied."""
    crs: Annotated[
        str | None, BeforeValidator(_crs_text), Schema({"type": ["string", "integer", "null"]})
    ] = None
    """The map projection of the model, such as EPSG:23032. It is recorded, never applied."""
    upscaling: Literal["backus", "time_average"] = "backus"
    """How the layers within a voxel are averaged."""
    columns: tuple[Annotated[_Count, Field(le=64)], Annotated[_Count, Field(le=64)]] | None = None
    """How many vertical lines sample a voxel, along x and y. Default: one, or two for each cell in
    a voxel that is wider than a cell."""
    background: list[BackgroundLayer] = Field(default=[])
    """The layers around the model, top down. Without any, voxels outside the model are NaN."""
    input: InputOptions = InputOptions()
    """What `like` and the regional models leave unsaid, spelled as under `input`."""
    holes: Annotated[
        Literal["background", "nearest"] | Annotated[HoleFill, Schema(_HOLE_FILL)],
        BeforeValidator(_hole_fill),
    ] = "background"
    """What fills inactive and missing cells inside the model: `background`, `nearest`, or `{facies:
    NAME}`."""
    sides: Literal["background", "extend"] = "background"
    """What lies beside the model. `extend` carries its layers on beyond its edge, filled with
    brine and as they were at the baseline."""
    strain: StrainSection | None = None
    """How compaction strains the cube, and changes its velocities. `{}` takes the defaults."""
    time_to_top: Annotated[Milliseconds, Field(ge=0)] = 0.0
    """The two-way time down to the top of the cube, in ms."""

    @model_validator(mode="after")
    def _one_geometry(self) -> Self:
        stated = [key for key in ("origin", "shape") if getattr(self, key)]
        fitted = [key for key in ("depth", "margin") if getattr(self, key)]
        turned = ["rotation"] if self.rotation else []
        if self.like:
            if clash := stated + fitted + turned:
                hint = "Only 'spacing' may go with it."
                raise InputError(f"'like' sets the geometry, so remove '{clash[0]}'. {hint}")
        elif not self.spacing:
            raise InputError("a cube needs 'spacing: [dx, dy, dz]', or 'like: FILE'")
        if len(stated) == 1:
            raise InputError("give both 'origin' and 'shape', or neither to fit the model")
        if stated and fitted:
            raise InputError(f"'origin' and 'shape' fix the cube, so remove '{fitted[0]}'")
        if self.depth and self.depth[0] >= self.depth[1]:
            raise InputError("'depth' is [top, base], positive down, so the top must be smaller")
        return self

    @model_validator(mode="after")
    def _layers_go_down(self) -> Self:
        if any(layer.base is None for layer in self.background[:-1]):
            raise InputError("every background layer but the last needs a 'base'")
        depths = [layer.base for layer in self.background if isinstance(layer.base, float)]
        if depths != sorted(set(depths)):
            raise InputError(f"background layers go top down, but their bases are at {depths}")
        return self

    @property
    def hole_facies(self) -> str | None:
        """The facies that fills holes, if one does."""
        return self.holes.facies if isinstance(self.holes, HoleFill) else None

    @property
    def facies(self) -> list[str]:
        """Those that the background and the holes are made of."""
        names = [*(layer.facies for layer in self.background), self.hole_facies]
        return [name for name in dict.fromkeys(names) if name]

    def files(self) -> list[Path]:
        """Every file that this section makes a run read."""
        layers = [path for layer in self.background for path in layer.files()]
        return list(dict.fromkeys([self.like, *layers] if self.like else layers))
