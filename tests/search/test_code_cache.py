import os
import shutil
import sys
import time

import numba
import numpy as np
import pytest

from dsm_core.engine.search import code_cache, jit


def doubled(tonnes):
    return 2 * tonnes


def run_anew():
    """Call the kernel as a new process would, and say whether it came from the cache."""
    compiled = jit.entry(doubled)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "_FOLDER", code_cache.open_folder(tmp_path, "0" * 16))
    return jit._FOLDER


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda old: old[: len(old) // 2], lambda old: old[:300] + bytes(500) + old[800:]],
    ids=["empty", "cut short", "a block of zeros"],
)
def test_a_damaged_cache_heals(folder, damage):
    assert not jit.is_cached()
    assert not run_anew()
    assert jit.is_cached()
    for path in folder.rglob("*.nb?"):
        path.write_bytes(damage(path.read_bytes()))
    assert not jit.is_cached()
    assert not run_anew()
    assert run_anew()


def test_a_cache_that_cannot_be_written_costs_only_time(folder, tmp_path):
    run_anew()
    (path,) = folder.glob("*.nbc")
    path.unlink()
    path.mkdir()
    assert not run_anew()
    assert not list(folder.glob("*.tmp"))
    (tmp_path / "file").touch()
    assert code_cache.open_folder(tmp_path / "file", "0" * 16) is None


def test_a_folder_removed_during_a_run_comes_back(folder):
    compiled = jit.entry(doubled)
    shutil.rmtree(folder)
    assert compiled(1) == 2
    assert run_anew()


def test_the_key_follows_every_source_and_version(tmp_path, monkeypatch):
    keys = [code_cache.code_key(tmp_path)]
    for name, text in [("search/a/new.py", "a"), ("problem/problem.py", "a"), ("problem/problem.py", "b")]:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
        keys.append(code_cache.code_key(tmp_path))
    for module, name in [(numba, "__version__"), (np, "__version__"), (sys, "version")]:
        monkeypatch.setattr(module, name, "another")
        keys.append(code_cache.code_key(tmp_path))
    assert len(set(keys)) == len(keys)
    assert code_cache.code_key(tmp_path) == keys[-1]


def test_only_long_unused_folders_are_pruned(tmp_path):
    mine, recent, dead = (letter * 16 for letter in "abc")
    for name, days in [(mine, 99), (recent, 13), (dead, 15), ("notes", 99)]:
        long_ago = time.time() - days * 86400
        (tmp_path / name).mkdir()
        (tmp_path / name / "code.nbi").touch()
        os.utime(tmp_path / name, (long_ago, long_ago))
    code_cache.open_folder(tmp_path, mine)
    code_cache.open_folder(tmp_path, recent)
    assert {path.name for path in tmp_path.iterdir()} == {mine, recent, "notes"}
