"""Streamlit's own command, with the workers started first: at a first start they have to compile."""

import runpy

from dsm_core.workers.jobs import app_pool

if __name__ == "__main__":
    app_pool()
    runpy.run_module("streamlit", run_name="__main__")
