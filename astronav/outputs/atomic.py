"""Write a file whole, or not at all."""

import os
import shutil
import uuid
from pathlib import Path

from astronav.core.errors import InputError


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".astronav-{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, data: bytes | str) -> None:
    """A link is followed. A device or a pipe is written to, not replaced."""
    data = data.encode(errors="replace") if isinstance(data, str) else data
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        elif path.exists() and not os.access(path, os.W_OK):
            raise PermissionError(0, "it is read-only")
        else:
            _replace(path.resolve(), data)
    except OSError as error:
        raise InputError(f"{path} was not written ({error.strerror}). Check its folder and permissions.") from None


def make_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be used as a folder ({error.strerror}). Name another.") from None
