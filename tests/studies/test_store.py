import errno

import pytest

from dsm_core.errors import InputError
from dsm_core.studies import ScenarioStore, StoreError, sample_scenario

SAMPLE = sample_scenario("small")


@pytest.fixture
def store(tmp_path):
    return ScenarioStore(tmp_path / "scenarios")


def test_any_name_stays_text_and_inside_the_folder(store, tmp_path):
    names = ["../x", "x", "X", "=1+1", "<b>x</b>", "CON", "C:\\x", "铸造", "ü" * 120]
    for name in names:
        store.save(SAMPLE.changed(name=name))
    assert sorted(store.open(saved).name for saved in store.entries()) == sorted(names)
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert {path.parent for path in files} == {store.folder}
    assert len({path.name.lower() for path in files}) == len(names)


def test_saving_again_replaces_even_a_file_that_was_renamed(store):
    store.save(SAMPLE).path.rename(store.folder / "renamed.json")
    store.save(SAMPLE.changed(effort="quick"))
    assert [store.open(saved).effort for saved in store.entries()] == ["quick"]


def test_duplicates_are_numbered_and_delete_takes_only_one(store):
    saved = store.save(SAMPLE)
    store.duplicate(store.duplicate(saved))
    store.delete(saved)
    assert {saved.name for saved in store.entries()} == {"Sample (2)", "Sample (3)"}


def test_a_full_disk_leaves_the_earlier_file_whole(store, monkeypatch):
    def full(handle):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved = store.save(SAMPLE)
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(StoreError, match="No space left"):
        store.save(SAMPLE.changed(effort="quick"))
    assert list(store.folder.iterdir()) == [saved.path]
    assert store.open(store.find("Sample")) == SAMPLE


@pytest.mark.parametrize(
    "content", [b"", b"\xff\x81\x00", b"[]", b'{"kind": "foundry-dsm scenario", "format": 1}']
)
def test_a_damaged_file_is_listed_with_its_problem(store, content):
    store.save(SAMPLE).path.write_bytes(content)
    (saved,) = store.entries()
    assert saved.problem
    with pytest.raises(InputError):
        store.open(saved)
