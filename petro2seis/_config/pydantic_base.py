"""What every section of the configuration is made of."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationInfo,
    model_validator,
)
from pydantic import WithJsonSchema as Schema

from petro2seis._base.units import quantity


class Section(BaseModel):
    """A mapping with fixed keys. A validator reports a fault by raising ValueError."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _any_letter_case(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        spelled = {}
        for key, value in keys.items():
            field = cls.model_fields.get(str(key).lower())
            if field and isinstance(value, str) and get_origin(field.annotation) is Literal:
                value = value.lower()
            spelled[key.lower() if field and key.lower() not in spelled else key] = value
        return spelled


def beside_config(path: Path, info: ValidationInfo) -> Path:
    """A path in a configuration is relative to that file's folder."""
    folder: Path = (info.context or {}).get("folder") or Path.cwd()
    joined = folder / path.expanduser()
    # Only the file system knows where '..' leads from a linked folder.
    return joined.parent.resolve() / joined.name if ".." in joined.parts else joined


def in_unit(unit: str) -> Any:
    """A validator that takes a number or a text with a unit, and gives a number in `unit`."""
    return BeforeValidator(partial(quantity, target=unit))


NUMBER_OR_TEXT = Schema({"type": ["number", "string"]})

ConfigPath = Annotated[Path, AfterValidator(beside_config)]
Metres = Annotated[float, in_unit("m"), NUMBER_OR_TEXT]
Hertz = Annotated[float, in_unit("Hz"), NUMBER_OR_TEXT]
Milliseconds = Annotated[float, in_unit("ms"), NUMBER_OR_TEXT]
