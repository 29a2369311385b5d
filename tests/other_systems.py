"""The rules of Windows and macOS, laid over Python's own calls on Linux.

Libraries that open a file from C, as HDF5 does, are seen to hold it, but follow no other rule.
"""

import builtins
import errno
import io
import os
import signal
from pathlib import Path

_ONLY_POSIX = {
    os: "fork geteuid killpg mkfifo posix_fadvise pread pwrite sched_getaffinity sysconf",
    signal: "SIGHUP SIGKILL SIGUSR1 SIGUSR2",
}
_open, _listdir = io.open, os.listdir


def held_files():
    """Every file that this process has open or mapped."""
    held = {os.path.realpath(f"/proc/self/fd/{number}") for number in _listdir("/proc/self/fd")}
    with _open("/proc/self/maps", "rb") as maps:
        return held | {os.fsdecode(line.split(None, 5)[-1].strip()) for line in maps}


def as_windows(patch):
    """Open files stay put, text is in a code page with CR LF, and POSIX calls are absent."""
    for name in ("unlink", "remove", "rename", "replace"):
        patch.setattr(os, name, _unless_open(getattr(os, name)))
    for module in (builtins, io):
        patch.setattr(module, "open", _open_as_windows)
    for module, names in _ONLY_POSIX.items():
        for name in names.split():
            patch.delattr(module, name, raising=False)
    patch.setattr("petro2seis._base.systems.WINDOWS", True)


def _unless_open(call):
    def guarded(*paths, **options):
        folder = options.get("dir_fd")
        start = "" if folder is None else f"/proc/self/fd/{folder}"
        held = held_files()
        for path in paths:
            if os.path.realpath(os.path.join(start, os.fsdecode(path))) in held:
                raise PermissionError(errno.EACCES, "The file is in use", os.fspath(path))
        return call(*paths, **options)

    return guarded


def _open_as_windows(
    file, mode="r", buffering=-1, encoding=None, errors=None, newline=None, **more
):
    if "b" not in mode:
        encoding = "cp1252" if encoding in (None, "locale") else encoding
        newline = "\r\n" if newline is None and "r" not in mode else newline
    return _open(file, mode, buffering, encoding, errors, newline, **more)


def ignore_case(patch, root):
    """Under `root`, a name finds the file that has it in any case, and keeps its own spelling."""

    def stored(path):
        if not isinstance(path, str | Path) or not Path(path).is_relative_to(root):
            return path
        found = root
        for part in Path(path).relative_to(root).parts:
            try:
                names = _listdir(found)
            except OSError:
                names = []
            found /= next((name for name in names if name.lower() == part.lower()), part)
        return found

    def folding(call, count=1):
        return lambda *args, **options: call(*map(stored, args[:count]), *args[count:], **options)

    for name in ("stat", "lstat", "open", "mkdir", "unlink", "listdir", "scandir", "access"):
        patch.setattr(os, name, folding(getattr(os, name)))
    for name in ("rename", "replace", "link"):
        patch.setattr(os, name, folding(getattr(os, name), 2))
    for module in (builtins, io):
        patch.setattr(module, "open", folding(module.open))
