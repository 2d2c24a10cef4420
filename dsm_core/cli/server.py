"""Streamlit's own command. At a first start the workers begin to compile before it is even imported."""

import runpy

from dsm_core.libraries import hasten_imports
from dsm_core.paths import has_compiled_code

if __name__ == "__main__":
    hasten_imports()
    if not has_compiled_code():
        from dsm_core.workers.jobs import app_pool

        app_pool()
    runpy.run_module("streamlit", run_name="__main__")
