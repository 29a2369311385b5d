"""How faults, warnings and progress notes reach the user."""

import difflib
import logging
import sys
import warnings
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from traceback import walk_stack
from types import ModuleType

log = logging.getLogger("petro2seis")
WORKER_WARNINGS = "petro2seis-warnings"  # a topic among a dask scheduler's events


class InputError(ValueError):
    """A fault in the user's configuration, input or arguments. The command exits with 2."""

    faults: tuple[str, ...] = ()  # one by one, if `raise_all` made the message of them


class InputWarning(UserWarning):
    """The run can go on, but the result may not be what the user expects."""


def warn(message: str) -> None:
    """Give an InputWarning. A command prints each distinct message once."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError, AttributeError):  # raised anywhere but in a worker's task
            worker = distributed.get_worker()
            worker.log_event(WORKER_WARNINGS, [str(worker.get_current_task()), message])
    warnings.warn(message, InputWarning, stacklevel=callers_level())


def callers_level() -> int:
    """The `stacklevel` at which a warning points at the line that called into the package."""
    frames = (frame for frame, _ in walk_stack(sys._getframe(1)))
    packages = [frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames]
    # The outermost of our frames, since those of libraries lie between ours.
    return max(level for level, name in enumerate(packages, 1) if name == "petro2seis") + 1


def raise_all(faults: Iterable[str], advice: str = "") -> None:
    """Raise one error that lists every fault, if there are any, with `advice` below them."""
    distinct = tuple(dict.fromkeys(faults))
    if not distinct:
        return
    message = distinct[0]
    if len(distinct) > 1:
        items = "\n".join("- " + fault.replace("\n", "\n  ") for fault in distinct)
        message = f"{len(distinct)} faults:\n{items}"
    error = InputError(f"{message}\n{advice}" if advice else message)
    error.faults = distinct
    raise error


def suggest(word: object, known: Iterable[object]) -> str:
    """A sentence that names the nearest known word, or else lists them."""
    names = {str(name).lower(): str(name) for name in known}
    near = difflib.get_close_matches(str(word).lower(), names, n=1)
    if near:
        return f"Did you mean '{names[near[0]]}'?"
    listed = ", ".join(list(names.values())[:40]) + (", ..." if len(names) > 40 else "")
    return f"Known: {listed or 'none'}."


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]} ({error}). "
            f"In the petro2seis source folder, run: pip install '.[{extra}]'"
        ) from None
