import os

import pytest

from petro2seis import InputError
from petro2seis._base.target import check_target, replacing


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("folder", "is a folder"),
        ("file/out.nc", "file is not a folder"),
        ("pipe", "not an ordinary file"),
        ("store.zarr/zarr.json", "inside the input"),
        ("x" * 300, "too long"),
    ],
)
def test_what_cannot_be_an_output(tmp_path, name, message):
    for folder in ("folder", "store.zarr"):
        (tmp_path / folder).mkdir()
    (tmp_path / "file").touch()
    if name == "pipe":
        if not hasattr(os, "mkfifo"):
            pytest.skip("this system has no named pipes among its files")
        os.mkfifo(tmp_path / name)
    with pytest.raises(InputError, match=message):
        check_target(tmp_path / name, overwrite=True, inputs=[tmp_path / "store.zarr"])


def test_a_missing_folder_is_made_only_on_writing(tmp_path):
    path = check_target(tmp_path / "a" / "b" / "out.txt", overwrite=False, size=10)
    assert os.listdir(tmp_path) == []
    with replacing(path) as draft:
        draft.write_text("new")
        assert not path.exists() and draft.suffix == ".txt"
    assert path.read_text() == "new" and os.listdir(path.parent) == ["out.txt"]


def test_a_failure_keeps_the_earlier_file(tmp_path):
    (path := tmp_path / "out.txt").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(path) as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert path.read_text() == "earlier" and os.listdir(tmp_path) == ["out.txt"]


def test_a_link_is_written_through(tmp_path, links):
    (tmp_path / "link").symlink_to(tmp_path / "scratch")
    with replacing(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "scratch").read_text() == "new"
