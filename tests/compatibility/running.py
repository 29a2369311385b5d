"""Running commands as a user does. It needs no pytest, so that a bare release can do it."""

import contextlib
import io
import shlex
import shutil
from pathlib import Path

from tests.compatibility.private import main

HERE = Path(__file__).parent
STORED = HERE / "stored"


def petro2seis(command, status=0):
    """Run a command line in the working directory, and return its standard output."""
    out, err, found = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main(shlex.split(command))
        except SystemExit as stop:
            found = stop.code or 0
    assert found == status, f"petro2seis {command} exited with {found}:\n{err.getvalue()}"
    return out.getvalue()


def commands_of(folder):
    """The command line that made each stored result, by the result's name."""
    lines = (folder / "commands.txt").read_text().splitlines()
    return {line.split()[-1]: line for line in lines}


@contextlib.contextmanager
def in_copy_of(folder, scratch):
    """Work among copies of the stored files, so that nothing can change them."""
    shutil.copytree(folder, scratch, dirs_exist_ok=True)
    with contextlib.chdir(scratch):
        yield
