import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("FOUNDRY_DSM_REAL_DATA") or Path(__file__).resolve().parents[2] / "shared")
FAST = (
    "bill",
    "milp",
    "plant",
    "prices",
    "schedule",
    "test_figures",
    "test_docstrings",
    "test_install",
    "test_toml_file",
)


@pytest.fixture(scope="session")
def shared():
    """The folder of real prices and best known costs, which may not be republished with the project."""
    if not (SHARED / "data").is_dir():
        pytest.skip("no real data; FOUNDRY_DSM_REAL_DATA names its folder")
    return SHARED


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="only the tests that need no compiled search")


def pytest_ignore_collect(collection_path, config):
    tests = Path(__file__).parent
    if config.getoption("fast") and collection_path.parent == tests and collection_path.stem not in FAST:
        return True
    return None
