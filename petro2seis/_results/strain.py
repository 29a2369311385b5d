"""What a scenario needs to know about `cube.strain`."""

from collections.abc import Iterable

from petro2seis._base.outputs import split_output
from petro2seis._config.config import Config
from petro2seis._config.cube import StrainSection
from petro2seis._config.values import Constant


def section_of(config: Config) -> StrainSection | None:
    """None where the cube does not strain, or there is no cube."""
    return config.cube.strain if config.cube else None


def has_sea(config: Config) -> bool:
    """Whether the background's first layer is water, and has a floor."""
    layers = config.cube.background if config.cube else []
    if not layers or layers[0].base is None or layers[0].file or layers[0].well:
        return False
    facies = config.facies.get(layers[0].facies or "")
    vs = facies.stages["elastic"]["vs"] if facies and facies.sound else None
    return isinstance(vs, Constant) and vs.number == 0


def strain_faults(config: Config, outputs: Iterable[str]) -> list[str]:
    """Those of a strain that has no cause, and of an output that has no strain."""
    if config.faults:  # a section or a model that could not be read is no missing one
        return []
    wanted = {split_output(name)[1] for name in outputs}
    if section_of(config) is None and "displacement" in wanted:
        return ["output displacement needs a `cube` section with `strain: {}` in it."]
    if not (section_of(config) or "strain" in wanted) or _compacts(config):
        return []
    what = config.document.place(("cube", "strain")) if section_of(config) else "output strain"
    return [
        f"{what}: no facies compacts, so nothing would strain. Give the reservoir's facies a "
        "model, as in `compaction: {coefficient: 1e-4}`, or remove this."
    ]


def _compacts(config: Config) -> bool:
    """In this scenario, or in another that it is there to be compared with."""
    if config.origin and "compaction" in str(config.origin.scenarios).lower():
        return True
    names = {name for facies in config.selecting for name in (facies.name, facies.non_net)}
    return any("compaction" in config.facies[name].stages for name in names if name)
