"""Where a backup goes. An earlier one is replaced only where its file is asked for by name."""

import json
import os
import zipfile
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from fmccell import CommandFailed
from fmccell.backups.archive import DAMAGE, MANIFEST

SITE = "fmccell"


def names_a_folder(typed: str) -> bool:
    """Takes the text, since a Path forgets its last slash."""
    return typed.replace(os.sep, "/").rpartition("/")[2] in ("", ".", "..") or Path(typed).is_dir()


def made_at(path: Path) -> datetime | None:
    """None where there is no backup."""
    if not path.is_file():
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            return datetime.fromisoformat(json.loads(archive.read(MANIFEST))["made_at"])
    except DAMAGE:
        return None


def move_to_dated_name(file: Path, folder: Path, moment: datetime, stem: str = SITE) -> Path:
    """One that no other file has, even if another backup looks for one in the same second."""
    serials = count(1)
    while True:
        serial = next(serials)
        path = folder / f"{stem}-{moment.astimezone(UTC):%Y%m%d-%H%M%S}{f'_{serial}' if serial > 1 else ''}.zip"
        try:
            path.touch(exist_ok=False)
        except FileExistsError:
            continue
        return file.replace(path)


def make_folder(folder: Path) -> list[str]:
    """Says what it did. Older releases wrote a file where a folder was meant, and that backup moves in."""
    if folder.is_dir():
        return []
    in_the_way = next((one for one in (folder, *folder.parents) if one.exists() and not one.is_dir()), None)
    if in_the_way is None:
        folder.mkdir(parents=True, exist_ok=True)
        return [f"Created the folder {folder}"]
    if not (earlier := made_at(in_the_way)):
        raise CommandFailed(f"{in_the_way} is a file, so there can be no folder {folder}. Choose another name.")
    aside = move_to_dated_name(in_the_way, in_the_way.parent, earlier)
    folder.mkdir(parents=True, exist_ok=True)
    kept = move_to_dated_name(aside, in_the_way, earlier)
    return [f"{in_the_way} was an earlier backup. It is now a folder, and that backup is {kept}"]


def refuse_other_file(path: Path) -> None:
    is_empty = path.is_file() and path.stat().st_size == 0
    if path.exists() and not is_empty and not made_at(path):
        raise CommandFailed(f"{path} exists and is not an earlier backup. Choose another name.")


def move_to_file(draft: Path, path: Path) -> list[str]:
    """Says what became of an earlier backup. A name without an ending may have been meant as a folder."""
    notes, earlier = [], made_at(path)
    if earlier and path.suffix:
        notes.append(f"Replaced the backup of {earlier.isoformat()}")
    elif earlier:
        notes.append(f"Kept the earlier backup as {move_to_dated_name(path, path.parent, earlier, path.name)}")
    if not path.suffix:
        notes.append(f"{path} is a file. For a folder of dated backups, write {path}{os.sep}")
    draft.replace(path)
    return notes
