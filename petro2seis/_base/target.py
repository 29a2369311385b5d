"""The guard on every output: nothing is replaced by accident, and nothing is half written."""

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError
from petro2seis._base.systems import folded, ignores_case, name_fault
from petro2seis._base.wording import in_bytes

AnyPath = str | os.PathLike[str]

# File systems take 255 bytes, and unfinished work adds a suffix.
_LONGEST_NAME = 255 - len(".partial")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_PROBE_BYTES = 2**22


def check_target(
    path: AnyPath, *, overwrite: bool, inputs: Iterable[AnyPath] = (), size: int = 0
) -> Path:
    """Refuse a file that must not or cannot be written. `size` is the bytes that it will need.

    Nothing is created. A missing folder is no fault, since writing makes it.
    """
    path = Path(path).expanduser()
    if fault := name_fault(path):
        raise InputError(f"cannot write {path}: {fault}. Choose another name.")
    real = _real(path)
    if len(os.fsencode(real.name)) > _LONGEST_NAME:
        raise InputError(f"the file name {real.name} is too long. Choose a shorter one.")
    for source in inputs:
        if _is_or_holds(Path(source), real):
            relation = "is inside" if os.path.isdir(source) else "is"
            raise InputError(
                f"the output {path} {relation} the input {source}. "
                "An input is never replaced; choose another output."
            )
    if os.path.exists(real):
        if not real.is_file():
            kind = "a folder" if real.is_dir() else "not an ordinary file"
            raise InputError(f"the output {path} is {kind}. Name a file to write.")
        if not overwrite:
            raise _exists(path)
    folder = _nearest_existing(real.parent)
    if not folder.is_dir():
        raise InputError(f"cannot write {path}: {folder} is not a folder. Choose another output.")
    if not os.access(folder, os.W_OK | os.X_OK):
        raise InputError(f"cannot write {path}: no permission to write in {folder}.")
    if size > (free := free_space(real)):
        raise InputError(
            f"{path} needs {in_bytes(size)} of disk space, and {folder} has {in_bytes(free)} "
            "free. Make room, write elsewhere, or ask for fewer dates or variables."
        )
    return path


def check_distinct(paths: Iterable[Path]) -> None:
    """Refuse outputs of which one would replace another, on a disk that ignores letter case."""
    first: dict[str, Path] = {}
    for path in paths:
        other = first.setdefault(folded(path), path)
        if str(other) != str(path) and is_same_file(other, path):
            raise InputError(
                f"{other} and {path} are one file on this disk, which ignores letter case. "
                "Rename one of them."
            )


def is_same_file(one: AnyPath, other: AnyPath) -> bool:
    """Whether two names lead to one file, which need not exist yet."""
    return _are_one(_real(one), _real(other))


@contextlib.contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """A temporary path to write to, which takes the name `path` if the block succeeds.

    It keeps the suffix, for libraries that choose a format by it.
    """
    real = _real(path)
    real.parent.mkdir(parents=True, exist_ok=True)
    draft = real.with_name(f".{real.stem[:40]}.{uuid.uuid4().hex[:12]}.partial{real.suffix}")
    try:
        yield draft
        publish(draft, real, overwrite=True)
    except (OSError, RuntimeError) as error:
        if refusal := _disk_refusal(error, draft):
            cause = f"{os.strerror(refusal)}. Make room, or write elsewhere"
            raise OSError(refusal, cause, os.fspath(path)) from error
        raise
    finally:
        draft.unlink(missing_ok=True)


def _disk_refusal(error: Exception, draft: Path) -> int | None:
    """The number of the error, if a lack of room stopped the writing of `draft`.

    HDF5 and NetCDF hide the cause, so the disk is asked again.
    """
    if isinstance(error, OSError) and error.errno in _NO_ROOM:
        is_of_another_file = error.filename not in (None, draft, str(draft))
        return None if is_of_another_file else error.errno
    try:
        with open(draft, "ab") as file:
            file.write(bytes(_PROBE_BYTES))
    except OSError as refusal:
        return refusal.errno if refusal.errno in _NO_ROOM else None
    return None


def publish(draft: Path, path: Path, *, overwrite: bool) -> None:
    """Give a finished file its name, once its bytes are on the disk."""
    with open(draft, "r+b") as file:
        os.fsync(file.fileno())
    if not overwrite:
        try:
            os.link(draft, path)  # unlike a rename, fails if another job got there first
        except OSError:  # or else the file system has no hard links
            if path.exists():
                raise _exists(path) from None
        else:
            draft.unlink()
            return
    try:
        os.replace(draft, path)
    except PermissionError as error:  # as Windows does for a file that is open
        cause = "Cannot replace a file that is open or read-only. Close it, or write elsewhere"
        raise PermissionError(error.errno, cause, str(path)) from error


def free_space(path: Path) -> int:
    """The bytes free on the disk that the file would go to."""
    return shutil.disk_usage(_nearest_existing(_real(path).parent)).free


def _exists(path: Path) -> InputError:
    return InputError(
        f"{path} already exists. Choose another name, or replace it with "
        f"{argument('overwrite', True)}."
    )


def _real(path: AnyPath) -> Path:
    """A link is written through, as it may lead to a larger disk."""
    return Path(os.path.realpath(os.path.expanduser(path)))


def _nearest_existing(path: Path) -> Path:
    """On Windows even the drive may be absent, and then that is what is returned."""
    return next(filter(os.path.exists, (path, *path.parents)), Path(path.anchor))


def _is_or_holds(source: Path, real: Path) -> bool:
    source = _real(source)
    places = (real, *real.parents) if os.path.isdir(source) else (real,)
    return any(_are_one(source, place) for place in places)


def _are_one(real: Path, other: Path) -> bool:
    with contextlib.suppress(OSError):
        return real.samefile(other)
    if folded(real) != folded(other):
        return False
    return real == other or ignores_case(_nearest_existing(real.parent))
