"""Two rocks in thin layers."""

from collections.abc import Mapping

from petro2seis._engine import graph
from petro2seis._engine.graph import Term
from petro2seis.models._layering import medium_for


def backus_average(
    share: Term, first: Mapping[str, Term], second: Mapping[str, Term]
) -> dict[str, Term]:
    """Two rocks of one medium in thin layers, of which the first fills `share`."""
    medium = medium_for(first)
    rocks = [[rock[name] for name in medium.properties] for rock in (first, second)]
    averages = graph.calls(medium.backus_pair, len(medium.properties), share, *rocks)
    return dict(zip(medium.properties, averages, strict=True))
