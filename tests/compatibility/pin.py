"""Add what has become public to `surface/unreleased.txt`, or to the file of a named release.

It never drops an entry: if one is no longer offered, it lists them and writes nothing.
"""

import sys

from tests.compatibility import (
    surface_commands,
    surface_config,
    surface_data,
    surface_json,
    surface_python,
)
from tests.compatibility.running import HERE

SURFACE = HERE / "surface"
# By the word that their entries start with.
PARTS = {
    "python": surface_python,
    "config": surface_config,
    "petro2seis": surface_commands,
    "json": surface_json,
    "data": surface_data,
}


def offered_now(part):
    return {f"{part} {entry}" for entry in PARTS[part].entries()}


def read(path):
    return set(path.read_text("utf-8").splitlines()) if path.exists() else set()


def pinned(folder=SURFACE):
    return {entry for path in folder.glob("*.txt") for entry in read(path)}


def broken(promised, offered):
    """What would stop a user's program, in words.

    Entries of the form `X requires Y` work the other way round: one may go, but nothing that is
    promised already may gain one.
    """
    faults = [f"gone: {entry}" for entry in promised - offered if " requires " not in entry]
    for entry in offered - promised:
        subject, requires, _ = entry.partition(" requires ")
        if requires and subject in promised:
            faults.append(f"newly demanded: {entry}")
    return sorted(faults)


def pin(offered, path):
    """Add to one file the entries that no file beside it has, and return them."""
    promised = pinned(path.parent)
    if faults := broken(promised, offered):
        sys.exit("\n".join(["Nothing was written, since these changes break users:", *faults]))
    added = offered - promised
    if added:
        path.write_text("".join(f"{entry}\n" for entry in sorted(read(path) | added)), "utf-8")
    return sorted(added)


if __name__ == "__main__":
    release = sys.argv[1] if len(sys.argv) > 1 else "unreleased"
    everything = {entry for part in PARTS for entry in offered_now(part)}
    print("\n".join(pin(everything, SURFACE / f"{release}.txt")) or "Nothing is new.")
