"""Where the command puts its file, at a moment that stands still. What the file holds is tested beside this."""

import json
import zipfile
from datetime import timedelta
from pathlib import Path

import pytest
from django.utils import timezone

from fmccell.backups.places import made_at
from fmccell.cli import main

FIRST, NEXT_NIGHT = "fmccell-20270111-070000.zip", "fmccell-20270112-070000.zip"


def write_site_without_tables(file):
    manifest = {"made_at": timezone.now().isoformat(), "tables": {}}
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("manifest.json", json.dumps(manifest))
    return manifest


@pytest.fixture
def back_up(clock, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fmccell.commands.backup.open_site", lambda: None)
    monkeypatch.setattr("fmccell.backups.saving.write_archive", write_site_without_tables)
    return lambda place: main(["backup", place])


def backups():
    """Every file, with the day of January on which it was made."""
    return {path.as_posix(): made_at(path).day for path in Path().rglob("*") if path.is_file()}


def test_missing_folders_are_made_and_two_backups_of_one_second_both_stay(back_up):
    assert (back_up("site/backups/"), back_up("site/backups")) == (0, 0)
    assert backups() == {f"site/backups/{FIRST}": 11, "site/backups/fmccell-20270111-070000_2.zip": 11}


def test_a_backup_that_lies_where_the_folder_should_be_moves_into_it(back_up, clock):
    back_up("backups")
    clock.shift(timedelta(days=1))
    back_up("backups/")
    assert backups() == {f"backups/{FIRST}": 11, f"backups/{NEXT_NIGHT}": 12}


@pytest.mark.parametrize(
    ("name", "kept", "said"),
    [
        ("new/site.zip", {}, "Replaced the backup of 2027-01-11"),
        ("backups", {"backups-20270111-070000.zip": 11}, "Kept the earlier backup as"),
    ],
)
def test_a_named_file_has_the_newest_backup_and_the_command_says_what_became_of_the_last(
    back_up, clock, capsys, name, kept, said
):
    back_up(name)
    clock.shift(timedelta(days=1))
    back_up(name)
    assert backups() == {name: 12} | kept
    assert said in capsys.readouterr().out


@pytest.mark.parametrize("place", ["other", "other/", "other/nightly/", "other/site.zip"])
def test_a_file_that_is_no_backup_stays(back_up, capsys, place):
    with zipfile.ZipFile("other", "w") as archive:
        archive.writestr("manifest.json", "{}")
    before = Path("other").read_bytes()
    assert back_up(place) == 1
    assert "Choose another name" in capsys.readouterr().err
    assert (list(Path().iterdir()), Path("other").read_bytes()) == ([Path("other")], before)
