"""Reading a file's bytes and text, however it was saved."""

import codecs
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from astronav.core.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
MEGABYTE = 2**20


@contextmanager
def naming(where: object) -> Iterator[None]:
    """Put a file, line or field in front of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.notice.about(where)) from None


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """As `naming`, and the system's errors become input errors too."""
    with naming(path):
        try:
            yield
        except FileNotFoundError:
            raise InputError("no such file. Check the name and the folder.") from None
        except IsADirectoryError:
            raise InputError("this is a folder. Name a file in it.") from None
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror or error}).") from None


def read_bytes(path: Path, limit_mb: int, count: int | None = None) -> bytes:
    """The file, or its first `count` bytes."""
    check_size(path.stat().st_size, limit_mb)
    with path.open("rb") as file:
        data = file.read(count or (-1 if path.is_file() else limit_mb * MEGABYTE + 1))
    check_size(len(data), limit_mb)  # a pipe has no size to ask for
    if not data:
        raise InputError("the file is empty. Copy or export it again.")
    return data


def check_size(size: int, limit_mb: int) -> None:
    if size > limit_mb * MEGABYTE:
        raise InputError(f"larger than the limit of {limit_mb} MB. Use a shorter or smaller file.")


def encoding_of(data: bytes) -> str:
    """The Unicode form that a file's first bytes show."""
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:4]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def decode(data: bytes) -> str:
    """Text in any Unicode form, else in Windows-1252, with plain line ends."""
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\0")


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = {plain_key(key): value for key, value in pairs}
    if len(fields) < len(pairs):
        keys = [plain_key(key) for key, _ in pairs]
        raise InputError(f"the key {max(keys, key=keys.count)!r} is given twice. Keep one.")
    return fields


@lru_cache(maxsize=256)  # a log repeats a few keys a million times
def plain_key(key: str) -> str:
    return key.strip().lower().replace(" ", "_").replace("-", "_")


def parse_json(text: str, pack: Callable[[dict[str, Any]], object] = lambda fields: fields) -> Any:
    """JSON with its keys in lower case. `pack` may shrink each object as it is read, as a long log needs."""
    try:
        return json.loads(text, object_pairs_hook=lambda pairs: pack(_unrepeated(pairs)))
    except json.JSONDecodeError as error:
        raise InputError(
            f"not valid JSON at line {error.lineno}, column {error.colno} ({error.msg}). "
            "Look there for a missing quote or bracket, or a stray comma."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("JSON that is nested too deeply or holds an absurd number. Save it again.") from None
