"""One NetCDF-4 file, written by many workers, that can be resumed."""

import contextlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import h5py
import xarray as xr

from petro2seis._base.caller import argument, for_caller
from petro2seis._base.errors import InputError, log, suggest, warn
from petro2seis._base.target import AnyPath, check_target, free_space, publish
from petro2seis._base.wording import in_bytes
from petro2seis._netcdf.draft import Draft
from petro2seis._netcdf.journal import Journal, work_folder
from petro2seis._readers.netcdf_file import keeping_files_open

_COMPRESSIONS = ("none", "zlib")
_IDENTITY = "run_fingerprint"


def write(
    cubes: xr.Dataset,
    path: AnyPath,
    *,
    overwrite: bool = False,
    compression: Literal["none", "zlib"] = "none",
) -> Path:
    """Compute a Dataset block by block, and write it as one NetCDF-4 file.

    The work runs on the dask scheduler in use. The file gets its name only when it is whole.

    Parameters
    ----------
    cubes
        The result of `convert`, or any other Dataset.
    path
        The file to write. It may not be one that `cubes` is read from.
    overwrite
        Whether to replace an existing file.
    compression
        "none" or "zlib", which is lossless.

    Returns
    -------
    The path of the file.

    Examples
    --------
    This uses the files that `demo` makes.

    >>> import petro2seis as p2s
    >>> result = p2s.convert("demo/reservoir.nc", "demo/field.yaml")
    >>> p2s.write(result[["vp", "vs"]].isel(time=-1), "velocities.nc").name
    'velocities.nc'
    """
    write_result(cubes, path, overwrite=overwrite, compression=compression)
    return Path(path).expanduser()


def write_result(
    cubes: xr.Dataset,
    path: AnyPath,
    *,
    overwrite: bool = False,
    compression: str = "none",
    resume: bool = False,
    identity: str = "",
    block_counts: Any = None,
    progress: bool = False,
    single_writer: bool = False,
    by_place: bool = False,
    chunk_cells: int | None = None,
    changed_inputs: Callable[[], list[Path]] = list,
    review: Callable[[list[Any]], dict[str, str]] | None = None,
) -> list[Any]:
    """`write`, for a run. Returns the elements of the dask array `block_counts`, as JSON values.

    `identity` is a hash of all that decides the result. With one, a run that stops keeps its
    finished blocks for `resume`. `chunk_cells` is only noted, for `saved_chunk_cells`.
    `changed_inputs` lists the files that are no longer those of `identity`. `review` takes the
    counts once all blocks are saved, and gives more global attributes or refuses the result.
    `by_place` is for statistics of cells, whose scenarios are then worked on a place at a time.
    """
    path = _check(cubes, path, overwrite, compression)
    _refuse_changed(changed_inputs())
    cubes = cubes.copy()
    cubes.attrs.pop(_IDENTITY, None)  # it would vouch for a result that the user has since changed
    if identity:
        cubes.attrs[_IDENTITY] = identity
    with Journal(path) as journal, keeping_files_open():
        deflate = compression == "zlib"
        draft = Draft(
            cubes, block_counts, journal, deflate=deflate, single=single_writer, by_place=by_place
        )
        resumed = _take_over(draft, journal, identity, resume)
        _check_space(cubes, path, journal, in_parts=draft.in_parts, deflate=deflate)
        try:
            if not resumed:
                draft.start(identity=identity, chunk_cells=chunk_cells)
            draft.fill(progress=progress)
            _refuse_changed(changed_inputs())
            stored_counts = draft.block_counts()
            attributes = review(stored_counts) if review else {}
            draft.finish(progress=progress)
            if attributes:
                draft.annotate(attributes)
            publish(draft.path, Path(os.path.realpath(path)), overwrite=overwrite)
        except BaseException as error:
            # Bad input has to change, and then nothing saved is of use.
            hopeless = isinstance(error, InputError) and not resumed
            if identity and journal.blocks and not hopeless and not changed_inputs():
                _say_how_to_resume(draft, journal)
            else:
                journal.discard()
            if isinstance(error, OSError) and error.errno and not error.filename:
                error.filename = str(path)
            raise
        journal.discard()
    return stored_counts


def is_finished(path: AnyPath, identity: str) -> bool:
    """Whether `path` is the whole result of this very run, so that resuming has nothing to do.

    If so, this clears the work that a run killed in its last moment has left.
    """
    path = Path(path).expanduser()
    try:
        with h5py.File(path, "r", locking=False) as file:
            stored = file.attrs.get(_IDENTITY)
    except OSError:
        return False
    finished = stored in (identity, identity.encode())
    if finished and work_folder(path).is_dir():
        with contextlib.suppress(InputError, OSError), Journal(path) as journal:
            if journal.head.get("identity", identity) == identity:
                journal.discard()
    return finished


def stored_text(path: Path, attribute: str) -> str | None:
    """A global attribute of a finished file."""
    with h5py.File(path, "r", locking=False) as file:
        text = file.attrs.get(attribute)
    return text.decode() if isinstance(text, bytes) else text


def saved_chunk_cells(path: AnyPath) -> int | None:
    """The chunk size of the stopped run, which its sequel must use on any machine."""
    journal = Journal(Path(path).expanduser())
    journal.read()
    return journal.head.get("chunk_cells") if journal.blocks else None


def how_to_resume() -> str:
    """The sentence that tells how to go on with a stopped run."""
    again = for_caller(python="make the same call", command_line="run the same command")
    return f"To go on, {again} with {argument('resume', True)}."


def _refuse_changed(inputs: list[Path]) -> None:
    if inputs:
        raise InputError(
            f"{inputs[0]} has changed during the run, so the result could mix old values with "
            "new. Run again once nothing writes to it."
        )


def _check(cubes: xr.Dataset, path: AnyPath, overwrite: bool, compression: str) -> Path:
    if not isinstance(cubes, xr.Dataset):
        raise InputError(f"write takes an xarray Dataset, not a {type(cubes).__name__}.")
    if compression not in _COMPRESSIONS:
        hint = suggest(compression, _COMPRESSIONS)
        raise InputError(f"unknown compression {compression!r}. {hint}")
    inputs = str(cubes.attrs.get("source_files", "")).splitlines()
    encodings = [cubes.encoding, *(variable.encoding for variable in cubes.variables.values())]
    inputs += [encoding.get("source", "") for encoding in encodings]
    return check_target(path, overwrite=overwrite, inputs=filter(None, inputs))


def _take_over(draft: Draft, journal: Journal, identity: str, resume: bool) -> bool:
    """Keep what is sound of an earlier run's work, or clear it. Returns whether any is kept."""
    resuming = argument("resume", True)
    if not (resume and journal.blocks):
        if journal.blocks:
            log.info(
                "Starting afresh: %s would have used the blocks in %s.", resuming, journal.folder
            )
        journal.discard()
        return False
    if journal.head["identity"] != identity:
        raise InputError(
            f"cannot resume {journal.output}: the configuration, an input or the program's "
            "version has changed since it was started. Undo the change, or run without "
            f"{resuming} to start afresh."
        )
    if journal.head["layout"] != draft.layout:
        raise InputError(
            f"cannot resume {journal.output}: it was started with another execution.chunk_cells, "
            "execution.single_writer or output.compression. Set them as before, or run without "
            f"{resuming} to start afresh."
        )
    if not draft.is_intact():
        warn(f"the unfinished file in {journal.folder} is damaged, so the run starts afresh.")
        journal.discard()
        return False
    if damaged := draft.damaged():
        warn(f"{len(damaged)} of the saved blocks are damaged, and will be computed again.")
    for name in damaged:
        del journal.blocks[name]
    log.info("Resuming: %d of %d blocks are saved.", len(journal.blocks), len(draft.blocks))
    return True


def _check_space(
    cubes: xr.Dataset, path: Path, journal: Journal, *, in_parts: bool, deflate: bool
) -> None:
    size = cubes.nbytes * (2 if in_parts else 1) - _space_taken(journal)
    if not deflate:
        check_target(path, overwrite=True, size=size)
    elif size > (free := free_space(path)):
        warn(
            f"the disk of {path} has {in_bytes(free)} free. The run needs twice the compressed "
            f"size of {in_bytes(cubes.nbytes)} of values, and may not fit."
        )


def _space_taken(journal: Journal) -> int:
    files = [file.stat() for file in journal.data.glob("*")] if journal.head else []
    return sum(min(file.st_size, 512 * getattr(file, "st_blocks", file.st_size)) for file in files)


def _say_how_to_resume(draft: Draft, journal: Journal) -> None:
    log.warning(
        "Stopped with %d of %d blocks saved in %s. %s",
        len(journal.blocks),
        len(draft.blocks),
        journal.folder,
        how_to_resume(),
    )
