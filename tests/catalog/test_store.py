import errno
import os
import signal
import subprocess
import sys

import pytest

import latcode

ADD_NOTES = """
import sys, latcode
code = latcode.load("alamouti")
for k in range(15):
    latcode.Catalog().add(code, notes=f"<{sys.argv[1]}{k}>")
"""
DIE_IN_MID_WRITE = """
import os, signal, latcode
os.fsync = lambda descriptor: os.kill(os.getpid(), signal.SIGKILL)
latcode.Catalog().add(latcode.load("alamouti"), notes="second")
"""


def stored(folder):
    return {file.name: file.read_bytes() for file in folder.glob("*.json")}


def test_a_second_run_adds_nothing(own_catalog):
    latcode.find_codes(base="Q", tx=2, rx=2, top=3, catalog=own_catalog)
    first = stored(own_catalog)
    latcode.find_codes(base="Q", tx=2, rx=2, top=2, catalog=own_catalog)
    assert len(first) == 3
    assert stored(own_catalog) == first


def test_another_question_adds_its_certificate_and_a_weaker_one_replaces_none(own_catalog):
    for settings in [{}, {"gamma": "unit"}, {"max_fields": 2}]:
        label = latcode.find_codes(
            base="Q(i)", tx=4, rx=2, catalog=own_catalog, **settings
        ).best.label
    certificates = latcode.Catalog().entry(label).certificates
    assert [(c.question.gamma, c.optimal) for c in certificates] == [("any", True), ("unit", True)]


def test_writers_at_once_lose_nothing():
    writers = [subprocess.Popen([sys.executable, "-c", ADD_NOTES, name]) for name in "ab"]
    assert [writer.wait() for writer in writers] == [0, 0]
    notes = latcode.Catalog().entry("alamouti").notes.split()
    assert sorted(notes) == sorted(f"<{name}{k}>" for name in "ab" for k in range(15))


def test_a_kill_in_mid_write_leaves_the_old_entry_and_no_lock(own_catalog):
    catalog = latcode.Catalog()
    catalog.add(latcode.load("alamouti"), notes="first")
    before = stored(own_catalog)
    assert subprocess.run([sys.executable, "-c", DIE_IN_MID_WRITE]).returncode == -signal.SIGKILL
    assert (stored(own_catalog), catalog.listing().damaged) == (before, {})
    assert catalog.add(latcode.load("alamouti"), notes="third").notes == "first\nthird"


def test_a_full_disk_loses_nothing(own_catalog, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    latcode.Catalog().add(latcode.load("alamouti"), notes="first")
    before = sorted(own_catalog.iterdir()), stored(own_catalog)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(latcode.StorageError, match="No space left"):
        latcode.Catalog().add(latcode.load("alamouti"), notes="second")
    assert (sorted(own_catalog.iterdir()), stored(own_catalog)) == before


@pytest.mark.sampled
@pytest.mark.parametrize(
    "damage",
    [b"", b'{"format_version": 1', b"[]", b"\0\1\2\3\0", b"[" * 100_000, b'{"format_version": 1}'],
    ids=range(6),
)
def test_a_damaged_entry_is_named_and_kept_aside_when_replaced(own_catalog, run, damage):
    code = latcode.cyclic_code("Q", "x^2 + 1", "-3")
    own_catalog.mkdir()
    (file := own_catalog / f"{code.label}.json").write_bytes(damage)
    listed = run("catalog", "list")
    assert (listed.status, file.name in listed.err, "golden" in listed.out) == (0, True, True)
    assert run("verify", code.label).status == 1
    latcode.Catalog().add(code)
    assert [aside.read_bytes() for aside in own_catalog.glob("*.damaged-*")] == [damage]
    assert latcode.verify(code.label).ok


def test_an_entry_from_a_later_release_is_left_alone(own_catalog):
    own_catalog.mkdir()
    (own_catalog / "alamouti.json").write_text('{"format_version": 2}')
    with pytest.raises(latcode.InputError, match="upgrade latcode"):
        latcode.Catalog().add(latcode.load("alamouti"))
    assert stored(own_catalog) == {"alamouti.json": b'{"format_version": 2}'}


def test_labels_may_be_shortened_while_they_stay_unique():
    catalog = latcode.Catalog()
    assert catalog.entry("QI-4x2-nat").label == "qi-4x2-nat-2e8.3e12-a02fa5a1"
    assert catalog.entry("golden").label == "golden"
    with pytest.raises(latcode.InputError, match="fits several labels"):
        catalog.entry("qi-4x2")


def test_a_second_entry_leaves_a_short_label_to_the_shipped_one(run):
    found = run("search", "--base=Q(i)", "--tx=2", "--rx=2", "--top=2", "--json").json
    shipped, own = (result["label"] for result in found["results"])
    shown = run("catalog", "show", "qi-2x2-nat", "--json")
    assert (shown.json["label"], shown.err) == (shipped, "")
    typed = latcode.Catalog().add(latcode.cyclic_code("Q(i)", "x^2 - x - 1", "i")).label
    assert typed in run("catalog", "show", "qi-2x2-nat").err
    assert latcode.Catalog().entry(own.rpartition("-")[0]).label == own


def test_a_folder_is_tried_before_the_work(tmp_path):
    latcode.Catalog(tmp_path / "new" / "own").check_writable()
    assert list((tmp_path / "new" / "own").iterdir()) == []
    (tmp_path / "file").touch()
    with pytest.raises(latcode.StorageError, match="cannot create"):
        latcode.Catalog(tmp_path / "file" / "own").check_writable()
