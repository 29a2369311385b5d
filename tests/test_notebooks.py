"""Every notebook runs from top to bottom in an empty folder, in a kernel of its own."""

import ast
import json
import os
import sys
import tempfile
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_cells(path):
    cells = json.loads(path.read_text("utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def imports(path):
    """Every dotted name that the notebook imports."""
    lines = [line for cell in code_cells(path) for line in "".join(cell["source"]).splitlines()]
    source = "\n".join(line for line in lines if not line.startswith(("%", "!")))
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            package = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from (package + alias.name for alias in node.names)


def execute(path, folder):
    """The outputs of all cells. The kernel is this Python, reached through socket files."""
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    pytest.importorskip("ipykernel")
    from jupyter_client import AsyncKernelManager
    from jupyter_client.kernelspec import KernelSpecManager

    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    with tempfile.TemporaryDirectory() as private:  # a socket's path has to be short
        kernel = AsyncKernelManager(
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            transport="ipc",
            ip=f"{private}/kernel",
        )
        commands = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        env = {name: value for name, value in os.environ.items() if name != "MPLBACKEND"}
        env |= {"PATH": commands, "IPYTHONDIR": private}
        client = nbclient.NotebookClient(notebook, km=kernel, timeout=600, startup_timeout=180)
        client.execute(cwd=str(folder), env=env, cleanup_kc=True)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_the_notebooks_are_there():
    assert {"first_conversion", "choosing_models", "time_lapse"} <= {p.stem for p in NOTEBOOKS}


@each_notebook
def test_no_output_is_stored(path):
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code_cells(path))


@each_notebook
def test_only_public_names_are_imported(path):
    assert [name for name in imports(path) if name.startswith("petro2seis") and "._" in name] == []


@each_notebook
def test_no_command_line_is_called(path):
    lines = [line for cell in code_cells(path) for line in "".join(cell["source"]).splitlines()]
    assert [line for line in lines if line.startswith(("!", "%%")) or "os.system" in line] == []
    assert "subprocess" not in imports(path)


@each_notebook
def test_it_runs_and_draws(path, tmp_path):
    if any(name.split(".")[0] == "devito" for name in imports(path)):
        pytest.importorskip("devito")
    outputs = execute(path, tmp_path)
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert "InputWarning" not in "".join(output.get("text", "") for output in outputs)
