from importlib.metadata import version

import pytest

from dsm_core.workers import keys
from dsm_core.workers.keys import code_version
from dsm_core.workers.records import RecordStore


@pytest.mark.parametrize("solver", ["highspy", "pyscipopt"])
def test_kept_results_do_not_outlive_a_change_of_solver(solver, tmp_path, monkeypatch, request):
    request.addfinalizer(code_version.cache_clear)
    RecordStore(tmp_path).put("day", {"cost_eur": 1})
    assert RecordStore(tmp_path).take("day") == {"cost_eur": 1}
    monkeypatch.setattr(keys, "version", lambda name: "99" if name == solver else version(name))
    code_version.cache_clear()
    assert RecordStore(tmp_path).take("day") is None
