"""Make the results of a new folder under `stored`, with the release that it is named for."""

import contextlib
import sys
from pathlib import Path

import xarray as xr

import petro2seis as p2s
from tests.compatibility.running import STORED, commands_of, petro2seis


def make_paths_relative(path):
    """Write a result again without the working directory in its attributes.

    Editing them in place would not do, since HDF5 leaves the old text in the file.
    """
    folder, copy = f"{Path.cwd()}/", path.with_suffix(".relative.nc")
    with xr.open_dataset(path, chunks={}) as result:
        for name, value in result.attrs.items():
            if isinstance(value, str):
                result.attrs[name] = value.replace(folder, "")
        compressed = any(variable.encoding.get("zlib") for variable in result.values())
        p2s.write(result, copy, compression="zlib" if compressed else "none")
    copy.replace(path)


def store(folder):
    commands = commands_of(folder)
    if existing := [name for name in commands if (folder / name).exists()]:
        sys.exit(f"{folder} has {', '.join(existing)}, and a stored result is never made again.")
    with contextlib.chdir(folder):
        for name, command in commands.items():
            petro2seis(command)
            make_paths_relative(Path(name))


if __name__ == "__main__":
    store(STORED / p2s.__version__)
