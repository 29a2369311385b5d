"""What ties a result, and the saved blocks of one, to the files and models that it came from."""

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from petro2seis._base.version import __version__
from petro2seis._config.config import Config
from petro2seis._config.resolved import resolved_text
from petro2seis._engine.cache_names import frozen
from petro2seis._results.provenance import file_facts, fingerprint
from petro2seis.models._declaration import REGISTRY


class Sources:
    """The files of a run, as they were when it opened them."""

    def __init__(self) -> None:
        self._facts: dict[Path, tuple[int, int] | None] = {}

    def note(self, paths: Iterable[Path]) -> None:
        """Remember the size and time of those that are new."""
        for path in paths:
            if path not in self._facts:
                self._facts[path] = _facts(path)

    def changed(self, paths: Iterable[Path]) -> list[Path]:
        """Those whose size or time is no longer as noted."""
        return [path for path in paths if _facts(path) != self._facts[path]]

    def identity(self, configs: Mapping[str, Config], paths: Iterable[Path]) -> str:
        """A hash of all that decides the result of these scenarios."""
        # Other scenarios may be added or mended, and this result is still the same.
        bases = [config.base.without_scenarios() for config in configs.values() if config.base]
        every = [*configs.values(), *bases]
        distinct = {id(config): config for config in every}  # most scenarios share their base
        text_of = {key: resolved_text(config) for key, config in distinct.items()}
        texts = [text_of[id(config)] for config in every]
        files = [(str(path), self._facts[path], _sample(path)) for path in paths]
        facts = __version__, list(configs), texts, files, _own_models(texts)
        return hashlib.sha256(repr(facts).encode()).hexdigest()


def _facts(path: Path) -> tuple[int, int] | None:
    try:
        return file_facts(path)
    except FileNotFoundError:
        return None


def _sample(path: Path) -> str | None:
    """Realisations out of one archive can share a size and a time."""
    try:
        return fingerprint(path, *file_facts(path))
    except FileNotFoundError:
        return None


def _own_models(texts: list[str]) -> list[tuple[str, str]]:
    """The code and constants of the user's models, which may be in no file that a run knows."""
    return sorted(
        (model.title, repr(list(frozen(model.function, set()))))
        for models in REGISTRY.values()
        for model in models.values()
        if not model.function.__module__.startswith("petro2seis.")
        and any(model.name in text for text in texts)
    )
