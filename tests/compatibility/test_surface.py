"""What a release offered is still offered, and the list of it only ever grows."""

from functools import cache

import pytest

from tests.compatibility.pin import PARTS, broken, offered_now, pin, pinned
from tests.compatibility.surface_python import arguments

offered = cache(offered_now)


@pytest.mark.parametrize("part", PARTS)
def test_nothing_public_is_removed_or_changed(part):
    promised = {entry for entry in pinned() if entry.split()[0] == part}
    assert promised
    faults = broken(promised, offered(part))
    assert not faults, "\n".join(["These changes break users:", *faults])


@pytest.mark.parametrize("part", PARTS)
def test_nothing_becomes_public_by_accident(part):
    new = sorted(offered(part) - pinned())
    assert not new, "\n".join(["To keep these for good: python -m tests.compatibility.pin", *new])


def test_every_pinned_entry_is_checked():
    assert {entry.split()[0] for entry in pinned()} == set(PARTS)


def test_pinning_adds_beside_the_releases(tmp_path):
    pin({"f", "f(0:a)"}, tmp_path / "1.0.txt")
    pin({"f", "f(0:a)", "g"}, tmp_path / "unreleased.txt")
    assert pin({"f", "f(0:a)", "g", "h"}, tmp_path / "unreleased.txt") == ["h"]
    assert (tmp_path / "1.0.txt").read_text() == "f\nf(0:a)\n"
    assert (tmp_path / "unreleased.txt").read_text() == "g\nh\n"


@pytest.mark.parametrize("target", ["1.0.txt", "unreleased.txt"])
def test_pinning_refuses_to_drop_an_entry(tmp_path, target):
    pin({"f", "f(a=1)"}, tmp_path / "1.0.txt")
    with pytest.raises(SystemExit, match=r"gone: f\(a=1\)"):
        pin({"f", "f(a=2)"}, tmp_path / target)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {
        "1.0.txt": "f\nf(a=1)\n"
    }


def test_only_something_new_may_demand_more():
    promised = {"f", "f requires a"}
    assert broken(promised, {"f", "g", "g requires a"}) == []
    assert broken(promised, {*promised, "f requires b"}) == ["newly demanded: f requires b"]


def test_annotations_are_not_pinned():
    def plain(a, b=1): ...

    def annotated(a: float, b: int = 1) -> None: ...

    assert list(arguments("f", annotated)) == list(arguments("f", plain))
