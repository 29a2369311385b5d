"""A damaged or hostile package is refused with a message, and in little memory."""

import os
import random
import re
import struct
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest

from petro2seis import InputError, open_grid
from tests.readers.packages import GRID, Package, box, tags, typed

GRID_PART = f"obj_IjkGridRepresentation_{GRID}.xml"
JUNK = ["", "0", "1", "2", "-1", "1.5", "nan", "1e999", "9" * 12, "9" * 30, "true", "é", "/", ".."]


@pytest.fixture
def package(tmp_path):
    return Package(tmp_path).grid().property("PORO", "porosity", 0.2)


def refused(path, message):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            open_grid(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("suffix", [".epc", ".h5"])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_truncated(package, suffix, share):
    cut = package.save().with_suffix(suffix)
    os.truncate(cut, int(cut.stat().st_size * share))
    refused(package.path, f"{cut.name} is truncated")


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        (([12], [1], [1]), "PillarIndices holds the index 12, which is out of the range 0 to 11"),
        (([5], [-1], [1]), "Elements holds the index -1"),
        (([5], [1], [2]), "CumulativeLength holds the index 2"),
        (([5], [1, 3], [1]), "do not add up"),
        (([5], [2], [1]), "does not touch its pillar"),
    ],
)
def test_split_lines_out_of_range(package, lists, message):
    refused(package.grid(np.zeros((3, 13, 3)), package.splits(*lists)).save(), message)


@pytest.mark.parametrize("step", [-1, 1])
def test_time_index_out_of_range(package, step):
    package.series("2020-01-01T00:00:00Z")
    refused(package.property("P", "pressure", 1.0, step=step).save(), "out of the range")


def test_a_transposed_property(package):
    refused(package.property("n", "length", np.ones((3, 2, 2))).save(), "has 3 x 2 x 2 values")


@pytest.mark.parametrize(("size", "message"), [(10**6, "are expected"), (10**9, "the limit")])
def test_a_size_that_the_arrays_do_not_have(package, size, message):
    refused(package.edit(tags(Ni=3), tags(Ni=size)).save(), message)


@pytest.mark.parametrize("admits_its_size", [True, False])
def test_zip_bomb(package, admits_its_size):
    with zipfile.ZipFile(package.save(), "a", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        archive.writestr("obj_TimeSeries_1.xml", b" " * 30_000_000)
    if not admits_its_size:
        sizes = struct.pack("<I", 30_000_000), struct.pack("<I", 100)
        package.path.write_bytes(package.path.read_bytes().replace(*sizes))
    refused(package.path, "unpacks beyond the limit" if admits_its_size else "damaged")


def test_entities(package, save):
    secret = save("secret.txt", "not to be read")
    laughs = "".join(f'<!ENTITY a{n + 1} "{f"&a{n};" * 10}">' for n in range(9))
    text = package.parts[GRID_PART].replace(tags(Title="G"), tags(Title="&a9;"))
    for entities in (f'<!ENTITY a0 "ha">{laughs}', f'<!ENTITY a9 SYSTEM "{secret.as_uri()}">'):
        package.parts[GRID_PART] = f"<!DOCTYPE a [{entities}]>{text}"
        refused(package.save(), "has a DOCTYPE")


def test_a_link_is_not_followed_out_of_the_folder(package, tmp_path):
    package.save()
    (tmp_path / "below").mkdir()
    package.path = tmp_path / "below" / "model.epc"
    for package.link in ("model.h5", "../model.h5", str(tmp_path / "model.h5")):
        refused(package.save_parts(), "is missing. Put model.h5 in the same folder")


@pytest.mark.parametrize("way", ["link", "group", "soft", "virtual", "raw"])
def test_values_in_another_file(package, tmp_path, way):
    name, other = next(iter(package.arrays)), str(tmp_path / "other.h5")
    with h5py.File(other, "w") as file:
        file[name] = box()
    with h5py.File(package.save().with_suffix(".h5"), "a") as file:
        del file[name]
        if way == "link":
            file[name] = h5py.ExternalLink(other, name)
        elif way == "group":
            del file["RESQML"]
            file["RESQML"] = h5py.ExternalLink(other, "RESQML")
        elif way == "soft":
            file["out"], file[name] = h5py.ExternalLink(other, name), h5py.SoftLink("/out")
        elif way == "virtual":
            layout = h5py.VirtualLayout(box().shape, float)
            layout[:] = h5py.VirtualSource(other, name, box().shape)
            file.create_virtual_dataset(name, layout)
        else:
            file.create_dataset(name, box().shape, float, external=other)
    refused(package.path, "is an external link, or keeps its values in another file")


def test_a_huge_array_that_is_not_stored(package):
    name = next(iter(package.arrays))
    with h5py.File(package.edit(tags(Ni=3), tags(Ni=10**7)).save().with_suffix(".h5"), "a") as file:
        del file[name]
        file.create_dataset(name, (3, 3, 10**7 + 1, 3), float, chunks=(1, 1, 100, 3))[0, 0, 0] = 1
    refused(package.path, "claims 2,160,000,216 bytes")


def test_a_list_that_a_few_bytes_make_long(package):
    indices = typed("RealizationIndices", "IntegerConstantArray", tags(Value=1, Count=10**9))
    refused(package.property("n", "length", 1.0, more=indices).save(), "10,000 are possible")


def rich(folder, version):
    package = Package(folder, version)
    parameters = box([1000, 1010, 1020, 1030])[..., 2].reshape(4, 12)[:, [*range(12), 5]]
    package.grid(
        package.parametric(parameters, box([900, 1100]), 1, box([900, 1100])[..., 2]),
        package.splits([5], [1, 3], [2]),
        more=tags(KGaps=tags(Count=1) + package.array("GapAfterLayer", [1], "Boolean")),
    )
    package.series("2020-01-01T00:00:00Z", "2021-01-01T00:00:00Z")
    lookup = package.part("StringTableLookup", tags(Value=tags(Key=1, Value="sand")))
    package.property("F", "facies", 1, more=tags(Lookup=package.reference(lookup)), null=0)
    package.property("ACTIVE", "active", 1, more=tags(RealizationIndex=1))
    return package.property("S", "saturation", 0.2, facet="water", step=1)


def mangle_text(package, rng):
    name = rng.choice([*package.parts, GRID_PART, GRID_PART])
    text = package.parts[name]
    spot = rng.choice(list(re.finditer(r'>([^<]+)<|="([^"]*)"|(<(r:\w+)>.*?</\4>)', text)))
    start, stop = spot.span(spot.lastindex)
    package.parts[name] = text[:start] + rng.choice(JUNK) + text[stop:]
    package.save()


def mangle_array(package, rng):
    name = rng.choice(list(package.arrays))
    values = package.arrays[name].astype(rng.choice([float, "i8", "u1"]))
    junk = [0, 1, 2, 4, 200] + ([np.nan, np.inf, -1, 1e300] if values.dtype == float else [])
    values.flat[rng.randrange(values.size)] = rng.choice(junk)
    package.arrays[name] = rng.choice([values] * 4 + [values.T, values[1:], values.flat[0], b"a"])
    package.save()


def mangle_zip(package, rng):
    content = bytearray(package.save().read_bytes())
    content[rng.randrange(len(content))] = rng.randrange(256)
    package.path.write_bytes(content)


@pytest.mark.parametrize("version", ["2.0", "2.2"])
@pytest.mark.parametrize("mangle", [mangle_text, mangle_array, mangle_zip])
def test_mangled_packages(tmp_path, version, mangle):
    assert len(open_grid(rich(tmp_path, version).save()).data_vars) == 3
    rng, refusals = random.Random(version), 0
    for trial in range(int(os.environ.get("PETRO2SEIS_FUZZ", 15))):
        package = rich(tmp_path, version)
        mangle(package, rng)
        try:
            open_grid(package.path).compute(scheduler="synchronous")
        except InputError:
            refusals += 1
        except Exception as error:
            raise AssertionError(f"crashed in trial {trial}") from error
    assert refusals
