"""The rules of docs/architecture.md hold. Imports inside functions and for type checkers count."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import pytest

from tests.conftest import ROOT

PACKAGE = ROOT / "petro2seis"
PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
TABLE = PAGE.split("\n## The packages")[1].split("\n## ")[0]
ORDER = [
    name
    for first_column in re.findall(r"^\| (`.*?) \|", TABLE, re.MULTILINE)
    for name in re.findall(r"`(\w+)`", first_column)
]
PARTS = [path.stem for path in sorted(PACKAGE.glob("[_a-z][!_]*")) if path.suffix in ("", ".py")]

# The modules that may use a library's insides, and the names that count as those.
INSIDES = {
    "petro2seis._dask": r"dask\.(core|base|highlevelgraph|array\.core)\b|dask\.(\w+\.)*_[a-z]",
    "petro2seis._xarray": r"xarray\.(core|namedarray|backends\.[a-z])|xarray\.(\w+\.)*_[a-z]",
    "petro2seis._engine.llvm petro2seis._engine.llvm_loops": (
        r"llvmlite|numba\.(core|cpython|np)\b|numba\.(\w+\.)*_[a-z]"
    ),
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}


def imported_names(tree):
    """Each name that the code binds by an import, with the dotted name that it stands for."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from ((alias.asname or alias.name, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield alias.asname or alias.name, f"{node.module}.{alias.name}"


def imported_modules(tree, modules):
    names = {dotted for _, dotted in imported_names(tree)}
    return {name if name in modules else name.rpartition(".")[0] for name in names} & set(modules)


def find_circle(modules):
    graph = {name: imported_modules(tree, modules) - {name} for name, tree in modules.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def dotted_names_used(tree):
    """What the code imports, and what it reaches from there, as in xr.core.indexing."""
    bound = dict(imported_names(tree))
    names = set(bound.values())
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if node.attr.startswith("__dask_"):
                names.add(f"dask.base.{node.attr}")
            elif first in bound:
                names.add(f"{bound[first]}.{rest}")
    return names


def test_the_table_lists_every_package():
    assert sorted(ORDER) == sorted(PARTS)


@pytest.mark.parametrize("part", PARTS)
def test_a_package_imports_only_those_above_it(part):
    allowed = ORDER[: ORDER.index(part) + 1]
    upward = [
        f"{name} imports {imported}"
        for name, tree in MODULES.items()
        if name.split(".")[1:2] == [part]
        for imported in imported_modules(tree, MODULES) - {"petro2seis"}
        if imported.split(".")[1] not in allowed
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_circle():
    assert find_circle(MODULES) is None


@pytest.mark.parametrize(
    "hidden",
    ["def f():\n    from p.a import x", "if TYPE_CHECKING:\n    from p import a", "import p.a"],
)
def test_a_hidden_circle_is_found(hidden):
    assert find_circle({"p.a": ast.parse("from p.b import y"), "p.b": ast.parse(hidden)})


def test_a_class_name_stands_once():
    homes = defaultdict(list)
    for name, tree in MODULES.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(name)
    assert {name: places for name, places in homes.items() if len(places) > 1} == {}


@pytest.mark.parametrize("home", INSIDES)
def test_the_insides_of_a_library_are_used_only_in_their_own_modules(home):
    users = {
        name: used
        for name, tree in MODULES.items()
        if (
            used := [
                dotted for dotted in dotted_names_used(tree) if re.match(INSIDES[home], dotted)
            ]
        )
    }
    assert set(users) == set(home.split()), users


def test_what_another_module_imports_has_a_docstring():
    imported = {dotted for tree in MODULES.values() for _, dotted in imported_names(tree)}
    bare = [
        f"{name}.{node.name}"
        for name, tree in MODULES.items()
        for node in tree.body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and f"{name}.{node.name}" in imported
        and not ast.get_docstring(node)
        and not any(ast.unparse(decorator) == "overload" for decorator in node.decorator_list)
    ]
    assert bare == []


def test_the_page_names_files_that_exist():
    paths = re.findall(r"`((?:_\w+|models)(?:/\w+)*\.py)`", PAGE)
    assert paths
    assert [path for path in paths if not (PACKAGE / path).exists()] == []
