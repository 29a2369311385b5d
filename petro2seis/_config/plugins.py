"""Python files that a configuration names, with the user's own models."""

import hashlib
import traceback
from pathlib import Path

from petro2seis._base.errors import InputError
from petro2seis._base.text import read_text

_loaded: list[str] = []  # what was run, most recent last


def load_plugins(paths: tuple[Path, ...]) -> None:
    """Run the files, unless these very texts were the last to be run."""
    texts = [read_text(path) for path in paths]
    digests = [hashlib.sha256(text.encode()).hexdigest() for text in texts]
    if not paths or digests == _loaded:
        return
    _loaded.clear()
    for path, text, digest in zip(paths, texts, digests, strict=True):
        # The name is of no importable module, so that workers get the functions by value.
        namespace = {"__name__": f"plugin_{digest[:12]}", "__file__": str(path)}
        try:
            exec(compile(text, str(path), "exec"), namespace)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f", line {frame.lineno}" for frame in frames if frame.filename == str(path)]
            raise InputError(
                f"{path}{''.join(lines[-1:])}: {type(error).__name__}: {error}"
            ) from None
    _loaded.extend(digests)
