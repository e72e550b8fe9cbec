"""The files that were sent, kept byte for byte beside the database."""

import hashlib
import os
import re
import shutil
import uuid
from contextlib import suppress
from pathlib import Path
from typing import IO

from astronav.core.errors import InputError
from astronav.outputs.atomic import make_folder
from astronav.station.logbook.database import NotStoredError

FOLDER = "originals"
MARK = r"-[0-9a-f]{12}"  # of its content, so that two files of one name do not meet
STORED_NAME = re.compile(rf"[A-Za-z0-9_][A-Za-z0-9_-]*{MARK}(\.[A-Za-z0-9]+)?")


def content_hash(stream: IO[bytes]) -> str:
    stream.seek(0)
    content = hashlib.sha256()
    while block := stream.read(2**20):
        content.update(block)
    stream.seek(0)
    return content.hexdigest()


def _stored_name(sent_name: str, content: str) -> str:
    stem, dot, suffix = re.split(r"[/\\]", sent_name)[-1].rpartition(".")
    if not re.fullmatch(r"[A-Za-z0-9]{1,5}", suffix) or not dot:
        stem, dot, suffix = stem + dot + suffix, "", ""
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", stem)[:40].lstrip("-") or "file"
    return f"{stem}-{content[:12]}{dot}{suffix}"


def _sync(folder: Path) -> None:
    """A new name is not safe from a power cut until its folder is on disk. Windows has no such call."""
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


class Originals:
    def __init__(self, logbook_folder: Path) -> None:
        self.folder = logbook_folder / FOLDER
        make_folder(self.folder)
        for draft in self.folder.glob(".draft-*"):  # left by a kill
            with suppress(OSError):
                draft.unlink()

    def keep(self, stream: IO[bytes], sent_name: str) -> str:
        """Its name here, once it is on disk."""
        name, draft = _stored_name(sent_name, content_hash(stream)), self.folder / f".draft-{uuid.uuid4().hex}"
        try:
            with draft.open("xb") as file:
                shutil.copyfileobj(stream, file)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.folder / name)
            _sync(self.folder)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            raise NotStoredError(error.strerror) from None
        return name

    def path(self, name: str) -> Path:
        """A logbook may come from anyone, so no name in it is followed out of the folder."""
        path = self.folder / name
        if not STORED_NAME.fullmatch(name) or path.is_symlink() or not path.is_file():
            raise InputError(f"the logbook has lost the file {name!r}. Send it again.")
        return path

    def discard(self, name: str) -> None:
        with suppress(OSError):
            (self.folder / name).unlink()


def as_sent(name: str) -> str:
    """A stored file's name without its mark. Any other text is left as it is."""
    return re.sub(rf"{MARK}(?=(\.[A-Za-z0-9]+)?$)", "", name) if STORED_NAME.fullmatch(name) else name
