import sys

import pytest
from numba.core.dispatcher import Dispatcher


@pytest.fixture
def plain_python(monkeypatch):
    """Kernels run uncompiled, so that a test can call them, as `module.kernel`, and a bad index raises."""
    for name, module in list(sys.modules.items()):
        if name.startswith("dsm_core.engine.search."):
            for key, value in list(vars(module).items()):
                if isinstance(value, Dispatcher):
                    monkeypatch.setattr(module, key, value.py_func)
