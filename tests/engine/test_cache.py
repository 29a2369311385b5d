"""The compile cache, in fresh processes that import a copy of it beside small kernels."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import petro2seis
from petro2seis._engine.cache import compiled

INNER = """
from pathlib import Path
import numpy as np
from petro2seis._engine.cache import kernel

TABLE = np.loadtxt(Path(__file__).with_name("table.txt"))

@kernel
def inner(x):
    return x * 2 + TABLE[1]
"""
OUTER = """
import numpy as np
from petro2seis._inner import inner
from petro2seis._engine.cache import compiled

@compiled
def outer(x):
    return inner(x)

@compiled
def twice(x):
    return np.full(2, x)

def adding(step):
    @compiled
    def add(x):
        return x + step
    return add
"""
CALL = """
import logging
from petro2seis._outer import adding, outer
logging.basicConfig(level="INFO")
def hits():
    return sum(sum(entry.stats.cache_hits.values()) for entry in outer._entries.values())
"""

LOOP = """
import ctypes, numpy as np
from petro2seis._engine import cache
from petro2seis._engine.llvm_loops import CellLoop, Slot
from petro2seis._inner import inner
address = cache.loop_address(CellLoop(inner, (Slot(1, "cell"),), {None: 0}))
x, y = np.ones(1), np.zeros(1)
rows = np.array([y.ctypes.data, x.ctypes.data], np.int64)
ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_void_p)(address)(1, rows.ctypes.data)
print(y[0])
"""
COPIED = [
    *(f"_engine/{name}.py" for name in ("ahead", "cache", "cache_names", "llvm", "llvm_loops")),
    *(f"_base/{name}.py" for name in ("errors", "garbage", "stopping")),
]


class Install:
    def __init__(self, folder):
        self.folder, self.package, self.cache = folder, folder / "petro2seis", folder / "cache"
        self.launcher = []

    def edit(self, name, old, new):
        """As a copy that keeps dates would: neither the size nor the time shows the change."""
        path = self.package / name
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def start(self, code="print(outer(1.0), hits())", **env):
        env = os.environ | {"PETRO2SEIS_CACHE": str(self.cache)} | env
        env = {k: v for k, v in env.items() if v and k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        command = [*self.launcher, sys.executable, "-B", "-c", CALL + code]
        return subprocess.Popen(command, cwd=self.folder, env=env, **pipes)

    def call(self, *code, **env):
        out, self.err = (process := self.start(*code, **env)).communicate(timeout=120)
        assert process.returncode == 0, self.err
        return out.strip()


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    install = Install(tmp_path_factory.mktemp("install"))
    install.package.mkdir()
    for name in COPIED:
        (install.package / name).parent.mkdir(exist_ok=True)
        shutil.copy(Path(petro2seis.__file__).parent / name, install.package / name)
    files = {"__init__.py": "", "_inner.py": INNER, "_outer.py": OUTER, "table.txt": "0 10"}
    for name, text in files.items():
        (install.package / name).write_text(text)
    assert install.call() == "12.0 0"
    assert "Compiling" in install.err
    assert install.call(LOOP) == "12.0"
    assert "Compiling" in install.err
    return install


@pytest.fixture
def warm(original, tmp_path):
    return Install(shutil.copytree(original.folder, tmp_path / "moved"))


def test_a_later_run_loads_the_cache_and_writes_nothing_in_the_install(warm):
    before = sorted(warm.package.rglob("*"))
    assert warm.call() == "12.0 1"
    assert warm.err == ""
    assert (warm.call(LOOP), warm.err) == ("12.0", "")
    assert sorted(warm.package.rglob("*")) == before


@pytest.fixture
def lock(warm):
    """Makes folders read-only. Root ignores that, unless it gives up its capabilities."""
    if sys.platform == "win32":
        pytest.skip("Windows has no read-only folders")
    locked = []
    if os.geteuid() == 0:
        warm.launcher = ["setpriv", "--bounding-set=-all", "--inh-caps=-all"]

    def read_only(folder):
        for path in (folder, *folder.rglob("*")):
            locked.append(path)
            path.chmod(path.stat().st_mode & ~0o222)
        ran, wrote = (
            subprocess.run(["env", *warm.launcher, *command], capture_output=True).returncode == 0
            for command in (["true"], ["touch", folder / "probe"])
        )
        if wrote or not ran:
            pytest.skip("this user can write in a read-only folder, as root can without setpriv")

    yield read_only
    for path in locked:
        path.chmod(path.stat().st_mode | stat.S_IWUSR)


def test_a_read_only_install_and_home(warm, lock, tmp_path):
    (home := tmp_path / "home").mkdir()
    lock(warm.package)
    lock(home)
    assert warm.call(HOME=str(home), PETRO2SEIS_CACHE="") == "12.0 0"
    assert "set PETRO2SEIS_CACHE" in warm.err
    assert warm.call(HOME=str(home)) == "12.0 1"
    lock(warm.cache)  # as one that an administrator has filled
    assert warm.call(HOME=str(home)).split()[0] == "12.0"


def test_a_read_only_install_keeps_its_cache_in_the_home(warm, lock, tmp_path):
    lock(warm.package)
    shutil.copytree(warm.cache, tmp_path / "home/.cache/petro2seis")
    assert warm.call(HOME=str(tmp_path / "home"), PETRO2SEIS_CACHE="") == "12.0 1"


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [("_inner.py", "x * 2", "x * 3", "13.0 0"), ("table.txt", "10", "20", "22.0 0")],
)
def test_a_change_behind_a_kernel_is_never_served_stale(warm, name, old, new, expected):
    warm.edit(name, old, new)
    assert warm.call() == expected
    assert warm.call(LOOP) == expected.split()[0]


def test_closures_and_reloaded_modules_get_their_own_code(warm):
    code = """
import importlib, pathlib, petro2seis._inner, petro2seis._outer
source = pathlib.Path(petro2seis._inner.__file__)
source.write_text(source.read_text().replace("x * 2", "x * 5"))
importlib.reload(petro2seis._inner)
print(adding(1)(1.0), adding(2)(1.0), importlib.reload(petro2seis._outer).outer(1.0))
"""
    assert warm.call(code) == "2.0 3.0 15.0"


def test_another_cpu_has_its_own_entry_in_a_shared_cache(warm):
    other = "import llvmlite.binding as llvm; llvm.get_host_cpu_name = lambda: 'generic'\n"
    assert warm.call(other + "print(outer(1.0), hits())") == "12.0 0"
    assert warm.call() == "12.0 1"


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_entry_is_compiled_again(warm, pattern):
    (file,) = warm.cache.rglob(pattern)
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    assert warm.call() == "12.0 0"


def test_an_entry_that_has_lost_a_sector_is_compiled_again(warm):
    (file,) = warm.cache.rglob("*.nbc")
    content = bytearray(file.read_bytes())
    middle = len(content) // 4
    content[middle : middle + 512] = bytes(512)
    file.write_bytes(content)
    assert warm.call() == "12.0 0"
    assert warm.call() == "12.0 1"


@pytest.mark.parametrize(
    "damage", [lambda code: b"", lambda code: code[:200] + bytes(len(code) - 200)]
)
def test_a_damaged_loop_is_compiled_again_and_mended(warm, damage):
    (file,) = warm.cache.glob("*.loop")
    file.write_bytes(damage(file.read_bytes()))
    assert warm.call(LOOP) == "12.0"
    assert "Compiling" in warm.err
    assert (warm.call(LOOP), warm.err) == ("12.0", "")


def test_with_nowhere_to_write_it_compiles_and_says_so(warm):
    nowhere = str(warm.package / "table.txt" / "cache")
    assert warm.call(LOOP + "print(outer(1.0), hits())", PETRO2SEIS_CACHE=nowhere).split() == [
        "12.0",
        "12.0",
        "0",
    ]
    assert "set PETRO2SEIS_CACHE" in warm.err
    assert "later runs" not in warm.err


def test_code_that_makes_an_array_runs_from_the_cache(warm):
    code = "from petro2seis._outer import twice; print(twice(2.0))"
    assert warm.call(code) == "[2. 2.]"
    assert (warm.call(code), warm.err) == ("[2. 2.]", "")


def test_workers_that_start_together_leave_a_sound_cache(warm):
    shutil.rmtree(warm.cache)
    orders = ["1.0, 1j", "1j, 1.0"] * 2
    workers = [warm.start(f"print(sum(map(outer, [{order}])))") for order in orders]
    assert [worker.communicate(timeout=120)[0] for worker in workers] == ["(22+2j)\n"] * 4
    assert warm.call("print(outer(1.0), outer(1j))") == "12.0 (10+2j)"


def test_every_kind_of_argument_reaches_code_compiled_for_it():
    corner = compiled(lambda array, weights: array[1, 0] * weights[0])
    array = np.arange(8.0).reshape(2, 4)
    frozen = np.broadcast_to(array, array.shape)
    for values in (array, array.T, array[:, 1::2], array.astype("i4"), frozen):
        assert corner(values, (2.5,)) == 2.5 * values[1, 0]
    assert type(corner(array.astype("i4"), (2,))) is int
