"""What was worked out from the originals, so that a restart need not solve every photo again.

Unpickling runs code, and a logbook may come from anyone. So each file is signed with a key that stays in the user's own
cache folder, and one that does not verify is never opened. The key covers our source too: an upgrade voids them all.
"""

import hashlib
import hmac
import os
import pickle
import secrets
from collections import OrderedDict
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

import astronav
import ephemeris
from astronav.core.errors import InputError
from astronav.outputs.atomic import make_folder, write_file

SECRET_BYTES = SIGNATURE_BYTES = 32
MOST_IN_MEMORY = 40


@cache
def user_secret() -> bytes:
    """If it cannot be kept, it lasts for this run."""
    folder = Path(os.environ.get("ASTRONAV_CACHE") or user_cache_path("astronav", appauthor=False))
    path, secret = folder / "station.key", secrets.token_bytes(SECRET_BYTES)
    with suppress(OSError):
        if path.is_file() and len(kept := path.read_bytes()) == SECRET_BYTES:
            return kept
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "wb") as file:
            file.write(secret)
    return secret


def _release() -> bytes:
    source = hashlib.sha256(version("numpy").encode())
    for package in (astronav, ephemeris):
        for path in sorted(Path(*package.__path__).rglob("*.py")):
            source.update(path.read_bytes())
    return source.digest()


class Cache:
    """Anything may be missing at any time. The latest few are in memory as well, which serves on a full disk."""

    def __init__(self, logbook_folder: Path) -> None:
        self._folder, self._key = logbook_folder / "cache", hmac.digest(user_secret(), _release(), "sha256")
        self._recent: OrderedDict[str, Any] = OrderedDict()

    def _signature(self, name: str, data: bytes) -> bytes:
        return hmac.digest(self._key, name.encode() + b"\0" + data, "sha256")

    def _remember(self, name: str, value: object) -> None:
        self._recent.pop(name, None)
        self._recent[name] = value
        while len(self._recent) > MOST_IN_MEMORY:
            self._recent.popitem(last=False)

    def put(self, name: str, value: object) -> None:
        self._remember(name, value)
        data, path = pickle.dumps(value), self._folder / name
        with suppress(InputError, OSError):
            make_folder(self._folder)
            path.unlink(missing_ok=True)  # a link must not be written through
            write_file(path, self._signature(name, data) + data)

    def get(self, name: str) -> Any:
        if (value := self._recent.get(name)) is None:
            path = self._folder / name
            with suppress(OSError):
                signed = path.read_bytes() if path.is_file() else b""
                signature, data = signed[:SIGNATURE_BYTES], signed[SIGNATURE_BYTES:]
                value = pickle.loads(data) if hmac.compare_digest(signature, self._signature(name, data)) else None
        if value is not None:
            self._remember(name, value)
        return value
