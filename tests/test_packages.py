import pytest

TESTS = {
    "in_a_test": "import pytest\ndef test_it(): pytest.importorskip('no_such_package')",
    "at_import": "import pytest\npytest.importorskip('no_such_package')\ndef test_it(): pass",
}


@pytest.mark.parametrize("where", TESTS)
@pytest.mark.parametrize("ci", ["", "1"])
def test_a_lacking_package_fails_only_in_ci(where, ci, pytester, monkeypatch):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makepyfile(TESTS[where])
    outcomes = pytester.runpytest_inprocess("-p", "tests.packages").parseoutcomes()
    assert ("skipped" in outcomes) == (not ci)
    assert ("failed" in outcomes or "errors" in outcomes) == bool(ci)
