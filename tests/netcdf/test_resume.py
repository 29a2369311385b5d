"""Stopping and resuming, with faults placed exactly. `test_faults` does it with real jobs."""

import errno
import logging
import os
import re
import shutil
import subprocess
import sys

import dask
import dask.array as da
import numpy as np
import pytest
import xarray as xr

from petro2seis import InputError, InputWarning, write
from petro2seis._netcdf import draft, storage
from petro2seis._netcdf.write import is_finished, saved_chunk_cells, write_result

VALUES = np.random.default_rng(2).uniform(1, 2, (10, 40, 500)).astype("f4")
MODES = [{}, {"compression": "zlib"}, {"single_writer": True}]


class Job:
    """Ten blocks. `events` maps a count of finished blocks to something that happens then."""

    def __init__(self, folder, **options):
        self.path = folder / "out.nc"
        self.folder = folder / "out.nc.partial"
        self.options = {"identity": "a", "chunk_cells": 77} | options

    def run(self, events=(), chunk=1, values=VALUES, **options):
        self.computed = []

        def convert(block, block_id=None):
            dict(events).get(len(self.computed), int)()
            self.computed.append(block_id[0])
            return block

        meta = np.empty((0, 0, 0), "f4")
        data = da.from_array(values, (chunk, -1, -1)).map_blocks(convert, meta=meta)
        block_counts = data.map_blocks(
            lambda block: np.full((1, 1, 1), {"max": float(block.max())}),
            chunks=(1, 1, 1),
            meta=meta.astype(object),
        )
        cubes = xr.Dataset({"v": (("z", "y", "x"), data)}, {"x": np.arange(500.0)})
        with dask.config.set(num_workers=1):
            return write_result(
                cubes, self.path, block_counts=block_counts, **self.options | options
            )

    def stop_after(self, blocks, **options):
        with pytest.raises(KeyboardInterrupt):
            self.run({blocks: interrupt}, **options)
        assert not self.path.exists()
        return set(self.computed)

    def check(self, block_counts):
        assert block_counts == [{"max": float(block.max())} for block in VALUES]
        back = xr.load_dataset(self.path)
        np.testing.assert_array_equal(back.v, VALUES)
        np.testing.assert_array_equal(back.x, np.arange(500))
        assert os.listdir(self.path.parent) == ["out.nc"]


def interrupt():
    raise KeyboardInterrupt


def flip(path, place):
    data = bytearray(path.read_bytes())
    data[place] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("mode", MODES)
def test_finished_blocks_are_kept_with_their_tallies(tmp_path, caplog, mode):
    job = Job(tmp_path, **mode)
    first = job.stop_after(3)
    assert re.search("3 of 10 blocks saved.*resume=True", caplog.text)
    assert saved_chunk_cells(job.path) == 77
    second = job.stop_after(4, resume=True)
    job.check(job.run(resume=True))
    assert sorted([*first, *second, *job.computed]) == list(range(10))
    assert is_finished(job.path, "a") and not is_finished(job.path, "b")


def test_resume_with_nothing_saved_starts_afresh(tmp_path):
    job = Job(tmp_path)
    assert saved_chunk_cells(job.path) is None and not is_finished(job.path, "a")
    job.check(job.run(resume=True))


def test_without_resume_nothing_saved_is_used(tmp_path):
    job = Job(tmp_path)
    job.stop_after(5, values=VALUES + 1)
    job.check(job.run())


def test_work_left_after_the_rename_is_cleared_unless_it_is_another_run_s(tmp_path):
    job = Job(tmp_path, overwrite=True)
    job.run()
    for identity, kept in (("b", True), ("a", False)):
        with pytest.raises(KeyboardInterrupt):
            job.run({3: interrupt}, identity=identity)
        assert is_finished(job.path, "a") and job.folder.exists() == kept


def test_a_changed_copy_does_not_pass_for_the_finished_run(tmp_path):
    job = Job(tmp_path)
    job.run()
    assert not is_finished(write(xr.load_dataset(job.path).isel(z=0), tmp_path / "copy.nc"), "a")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"identity": "b"}, "the configuration, an input or the program's version has changed"),
        ({"chunk": 2}, "another execution.chunk_cells"),
        ({"compression": "zlib"}, "output.compression"),
    ],
)
def test_a_different_run_refuses_to_resume_and_loses_nothing(tmp_path, change, message):
    job = Job(tmp_path)
    job.stop_after(6)
    with pytest.raises(InputError, match=message):
        job.run(resume=True, **change)
    job.check(job.run(resume=True))
    assert len(job.computed) == 4


@pytest.mark.parametrize("mode", MODES)
def test_a_damaged_block_is_computed_again(tmp_path, mode):
    job = Job(tmp_path, **mode)
    victim = min(job.stop_after(6))
    if mode:
        flip(next(job.folder.glob(f"*/0-{victim}-*")), 1000)
    else:
        (file,) = job.folder.glob("*/draft")
        flip(file, file.read_bytes().index(VALUES[victim].tobytes()) + 1000)
    with pytest.warns(InputWarning, match="1 of the saved blocks are damaged"):
        job.check(job.run(resume=True))
    assert len(job.computed) == 5 and victim in job.computed


@pytest.mark.parametrize(
    "harm",
    [
        lambda file: flip(file, file.read_bytes().index(np.arange(500.0).tobytes()) + 100),
        lambda file: os.truncate(file, file.stat().st_size - 1),
        os.remove,
    ],
)
def test_a_damaged_header_starts_afresh(tmp_path, harm):
    job = Job(tmp_path)
    job.stop_after(6)
    harm(next(job.folder.glob("*/draft")))
    with pytest.warns(InputWarning, match="starts afresh"):
        job.check(job.run(resume=True))


@pytest.mark.parametrize(("place", "redone"), [(-4, 5), (20, 10)])
def test_a_damaged_journal_costs_only_time(tmp_path, place, redone):
    job = Job(tmp_path)
    job.stop_after(6)
    flip(job.folder / "journal", place)
    job.check(job.run(resume=True))
    assert len(job.computed) == redone


def test_a_part_damaged_during_the_run_is_not_published(tmp_path):
    job = Job(tmp_path, compression="zlib")
    with pytest.raises(OSError, match="is not what was written"):
        job.run({9: lambda: flip(next(job.folder.glob("*/0-*")), 50)})
    with pytest.warns(InputWarning):
        job.check(job.run(resume=True))


def test_blocks_from_other_nodes_are_read_back_before_the_end(tmp_path, monkeypatch):
    monkeypatch.setattr(draft, "_has_remote_workers", lambda: True)
    job = Job(tmp_path)

    def lose_a_page():
        (file,) = job.folder.glob("*/draft")
        flip(file, file.read_bytes().index(VALUES[job.computed[0]].tobytes()))

    with pytest.raises(OSError, match="execution.single_writer"):
        job.run({5: lose_a_page})
    assert not job.path.exists()


def test_a_second_job_on_one_output_is_refused(tmp_path):
    job, other = Job(tmp_path), Job(tmp_path, identity="b", overwrite=True)

    def intrude():
        with pytest.raises(InputError, match="another job is writing"):
            other.run(values=VALUES + 1)

    job.check(job.run({4: intrude}))
    assert other.computed == []


def test_with_no_file_locks_one_job_fails_and_the_other_is_whole(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    job, other = Job(tmp_path, identity="b", overwrite=True), Job(tmp_path)
    with pytest.raises(OSError):
        job.run({4: lambda: other.stop_after(5)}, values=VALUES + 1)
    other.check(other.run(resume=True))


def test_a_file_that_appears_meanwhile_is_not_replaced(tmp_path):
    job = Job(tmp_path)
    with pytest.raises(InputError, match="already exists"):
        job.run({4: lambda: job.path.write_text("theirs")})
    assert job.path.read_text() == "theirs"


@pytest.mark.parametrize("mode", MODES)
def test_a_full_disk_harms_no_earlier_result(tmp_path, monkeypatch, mode):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    job = Job(tmp_path, overwrite=True, **mode)
    job.path.write_text("earlier")
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space.*out.nc"):
        job.run({7: lambda: patch.setattr(storage, "_write", full)})
    assert job.path.read_text() == "earlier"
    job.check(job.run(resume=True))
    assert len(job.computed) == 3


ON_A_SMALL_DISK = """
import shutil, sys, pathlib, pytest
from tests.netcdf.test_resume import Job, MODES
disk = pathlib.Path(sys.argv[1])
filler = disk / "filler"
for n, (mode, when) in enumerate((mode, when) for mode in MODES for when in (4, 9)):
    job = Job(disk / str(n), **mode)
    room = 100_000 if mode or when == 4 else 10_000
    with pytest.raises(OSError, match="No space left"):
        job.run({when: lambda: filler.write_bytes(bytes(shutil.disk_usage(disk).free - room))})
    assert not job.path.exists()
    filler.unlink()
    job.check(job.run(resume=True))
    assert len(job.computed) <= 10 - when
    job.path.unlink()
"""


def test_a_disk_that_really_fills(tmp_path, pytestconfig):
    """In the midst of the blocks, and while they are being assembled."""
    mount = 'mount -t tmpfs -o size=4m small "$0" && exec "$@"'
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path]
    if (
        not shutil.which("unshare")
        or subprocess.run([*private, "true"], capture_output=True).returncode
    ):
        pytest.skip("this system does not let a test mount a small disk")
    command = [*private, sys.executable, "-c", ON_A_SMALL_DISK, tmp_path]
    ran = subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert "Traceback" not in ran.stderr


def test_a_batch_log_has_times_rate_and_time_left(tmp_path, caplog, monkeypatch):
    job = Job(tmp_path)
    job.stop_after(4)
    monkeypatch.setattr("petro2seis._netcdf.progress._LATEST", 0)
    caplog.clear()
    with caplog.at_level(logging.INFO, "petro2seis"):
        job.run(resume=True, progress=True)
    stamp = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d out.nc: "
    line = (
        stamp
        + r"(\d+)% of 200,000 cells, [\d.,]+(?: million)? cells/s, 0:00:\d\d spent, 0:00:\d\d left"
    )
    assert re.fullmatch(stamp + "120,000 cells to do on 1 worker", caplog.messages[1])
    shares = [int(re.fullmatch(line, message)[1]) for message in caplog.messages[2:]]
    assert shares == [60, 70, 80, 90, 100]
