"""The folder beside an output that holds its unfinished work, and the record of finished blocks.

    NAME.partial/lock       held by the one job that is writing NAME
    NAME.partial/journal    a line that says what is being written, then one for each block
    NAME.partial/TOKEN/     the data

Each fresh start has a new token, so a worker that outlives its job cannot write into another's.
"""

import contextlib
import json
import os
import re
import shutil
import uuid
import zlib
from pathlib import Path
from typing import Any, Self

from filelock import lock_descriptor, unlock_descriptor

from petro2seis._base.errors import InputError

_TOKEN = re.compile("[0-9a-f]{32}")


def work_folder(path: Path) -> Path:
    """The folder that holds an output's unfinished work."""
    real = Path(os.path.realpath(path))
    return real.with_name(real.name + ".partial")


class Journal:
    """Entering takes the lock. `head` says what is being written; `blocks`, what is saved."""

    def __init__(self, path: Path) -> None:
        self.output = path
        self.folder = work_folder(path)
        self.head: dict[str, Any] = {}
        self.blocks: dict[str, dict[str, Any]] = {}
        self._file = self.folder / "journal"

    def __enter__(self) -> Self:
        self._lock = self._take_lock()
        self.read()
        return self

    def __exit__(self, *error: object) -> None:
        # Removed while it is held, so that no job can lock a file that is about to go. Windows
        # refuses that. There it is removed once closed, which fails if another job has opened it.
        is_left_over = not self.head and not self._remove_lock()
        with contextlib.suppress(OSError):
            unlock_descriptor(self._lock)
        os.close(self._lock)
        if is_left_over:
            self._remove_lock()
        with contextlib.suppress(OSError):
            self.folder.rmdir()

    @property
    def data(self) -> Path:
        """The folder of this start's files."""
        return self.folder / self.head["token"]

    def read(self) -> None:
        """Take in the lines that are whole. A kill or a full disk may have cut one short."""
        try:
            lines = self._file.read_bytes().splitlines()
        except OSError:
            return
        records = [json.loads(line[9:]) for line in lines if line[:8] == _seal(line[9:])]
        if records and "block" not in records[0] and _TOKEN.fullmatch(records[0]["token"]):
            mine = [record for record in records if record["token"] == records[0]["token"]]
            self.head = [record for record in mine if "block" not in record][-1]
            self.blocks = {record["block"]: record for record in mine if "block" in record}

    def start(self) -> None:
        """Drop what is saved, and make a folder under a new token."""
        self.discard()
        self.head = {"token": uuid.uuid4().hex}
        self.data.mkdir()

    def describe(self, **facts: Any) -> None:
        """Write the head, or write it anew, with what a run that resumes must know."""
        self.head |= facts
        self._append(self.head)

    def record(self, block: str, checksum: int | None, counts: Any) -> None:
        """Note a finished block, with its cell counts."""
        # No fsync is needed here, because a block is trusted only after it has been read back.
        record = {
            "token": self.head["token"],
            "block": block,
            "checksum": checksum,
            "tally": counts,
        }
        self.blocks[block] = json.loads(self._append(record))  # as a run that resumes would read it

    def discard(self) -> None:
        """Remove what any run has saved here, and nothing else."""
        self.head, self.blocks = {}, {}
        self._file.unlink(missing_ok=True)
        for entry in self.folder.glob("*"):
            if _TOKEN.fullmatch(entry.name):
                shutil.rmtree(entry, ignore_errors=True)

    def _append(self, record: dict[str, Any]) -> bytes:
        line = _as_json(record).encode()
        with self._file.open("ab") as file:
            file.write(b"\n" + _seal(line) + b" " + line)
        return line

    def _take_lock(self) -> int:
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is in the way of writing {self.output}. Move it.")
        lock = self.folder / "lock"
        for _attempt in range(100):
            # A job that is just ending may remove the file and the folder at any point.
            with contextlib.suppress(FileNotFoundError, FileExistsError):
                self.folder.mkdir(parents=True, exist_ok=True)
                with open(lock, "ab") as file:
                    self._hold(file.fileno())
                    if os.path.samestat(os.fstat(file.fileno()), lock.stat()):
                        return os.dup(file.fileno())
        raise InputError(f"cannot make the folder {self.folder}. Choose another output.")

    def _hold(self, descriptor: int) -> None:
        """The system frees this lock however the job ends. Without locks, the tokens protect."""
        try:
            is_ours = lock_descriptor(descriptor, blocking=False)
        except OSError:
            return
        if not is_ours:
            raise InputError(
                f"another job is writing {self.output}. Wait for it, or choose another output."
            )

    def _remove_lock(self) -> bool:
        """Returns whether the file has gone."""
        try:
            (self.folder / "lock").unlink(missing_ok=True)
        except OSError:
            return False
        return True


def _as_json(record: dict[str, Any]) -> str:
    return json.dumps(record, default=lambda counts: counts.as_json())


def _seal(line: bytes) -> bytes:
    return b"%08x" % zlib.crc32(line)
