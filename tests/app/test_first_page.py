import subprocess
import sys

from dsm_core.paths import APP_DIR


def test_the_overview_is_imported_without_the_large_libraries():
    code = "import sys, pages.widgets.overview.page; print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=APP_DIR, capture_output=True, text=True, check=True
    )
    assert not {"cvxpy", "pandas", "scipy.ndimage", "scipy.sparse", "xlsxwriter"} & set(done.stdout.split())
