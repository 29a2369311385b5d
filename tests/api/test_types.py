"""A type checker sees the public names, and their signatures."""

import re
import textwrap

import pytest

import petro2seis as p2s
from tests.conftest import ROOT

SCRIPT = """
    from pathlib import Path

    import numpy as np
    import pandas as pd

    import petro2seis as p2s
    from petro2seis import models

    print(p2s.inspect("CASE.EGRID").variables, p2s.schema()["properties"], p2s.demo().result)
    config = p2s.load_config(p2s.init(Path("CASE.EGRID")), {"frequency": 20})
    print(p2s.check(config), p2s.explain(config, (1, 2, 3), date="last"))
    fit = p2s.calibrate(config, wells=[pd.DataFrame(), "w.las"], fit=["facies.sand.qp"])
    p2s.sensitivity(fit.config, facies="sand").figure().savefig("tornado.png")
    result = p2s.convert(p2s.open_grid("CASE.EGRID"), fit.config)
    p2s.write(result, "result.nc")
    p2s.run(config, "again.nc", workers=2)
    print(p2s.export(result, "sofi2d", "sofi", date="last").files, p2s.to_devito(result))
    traces = p2s.synth(result, wavelet="ricker:30", dt=2, angles=[0, 20])
    print(p2s.horizon_map(traces, 1200, window=(0, 20)).coverage, p2s.report(result).name)
    p2s.plot(result, variable="ai").savefig("ai.png")
    frame = models.elastic.soft_sand(36.6, 45, np.ones(3) / 4, effective_pressure=20)
    print(frame.k_dry, models.qs.dvorkin_mavko(3000, 1500, cracks="aligned"))

    p2s.synthh(result)  # wrong
    p2s.synth(result, wavlet="ricker:30")  # wrong
    p2s.synth(result, dt="2 ms")  # wrong
    print(fit.confg)  # wrong
    models.elastic.soft_snad(36.6, 45, 0.25, 20)  # wrong
"""


def test_mypy_accepts_right_calls_and_rejects_wrong_ones(tmp_path, monkeypatch):
    mypy = pytest.importorskip("mypy.api")
    script = textwrap.dedent(SCRIPT)
    (tmp_path / "script.py").write_text(script)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    # Libraries are left unread, which would take most of a minute.
    options = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    printed, _, _ = mypy.run(["script.py", "--no-implicit-reexport", *options])

    rejected = {int(line) for line in re.findall(r"^script.py:(\d+): error", printed, re.MULTILINE)}
    wrong = {n for n, line in enumerate(script.splitlines(), 1) if line.endswith("# wrong")}
    assert rejected == wrong, printed


def test_every_public_name_can_be_imported():
    assert all(getattr(p2s, name) is not None for name in p2s.__all__)
    assert not hasattr(p2s, "synthh")
