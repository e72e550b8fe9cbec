"""Everything that writes in the logbook. Each call checks its form, and returns only when the change is on disk."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO

from astronav.core.errors import AstronavError, InputError
from astronav.core.files import naming
from astronav.core.notation import iso_text
from astronav.inputs.calibration import read_calibration
from astronav.inputs.photo import check_kind
from astronav.station.instruments.clock import Clock, moment
from astronav.station.logbook import forms
from astronav.station.logbook.database import Entry, Fields, Logbook, digest
from astronav.station.logbook.originals import Originals, content_hash

LONGEST_NAME = 200


@dataclass(frozen=True)
class Upload:
    name: str
    stream: IO[bytes]

    @classmethod
    def of(cls, name: str, data: bytes) -> "Upload":
        return cls(name, io.BytesIO(data))


class Desk:
    def __init__(self, logbook: Logbook, originals: Originals, clock: Clock) -> None:
        self._logbook, self._originals, self._clock = logbook, originals, clock

    def log(self, kind: str, form: Fields, departure: bool = False) -> Entry:
        """A sight, a position, a run or a note. One that is sent twice, as by a second tap, is one entry."""
        forms.check_names(form, (*forms.FIELDS[kind], "note"))
        given, now_s = dict(form), self._clock.now_s()
        note = forms.needed(form, "note") if kind == "note" else form.get("note", "")
        given.pop("note", None)
        if kind != "sight" and not given.get("time"):
            given["time"] = iso_text(moment(now_s))
        fields = forms.completed(kind, given, self._logbook.settings)
        identity = digest(kind, {name: fields[name] for name in fields if name not in forms.PHONE_CLOCK}, note)
        entry = Entry(identity=identity, kind=kind, added_s=now_s, note=note, fields=fields, departure=departure)
        forms.read(entry)
        with self._logbook.turn:
            return self._logbook.known(entry.identity) or self._logbook.put(entry)

    @contextmanager
    def _keeping(self, uploads: Mapping[str, Upload]) -> Iterator[Fields]:
        """Files go to disk before their entry. If the entry fails, those that nothing else needs go again."""
        kept: dict[str, str] = {}
        try:
            for role, upload in uploads.items():
                kept[role] = self._originals.keep(upload.stream, upload.name)
            if "calibration" in kept:
                self._check_calibration(kept["calibration"])
            yield kept
        except AstronavError:
            needed = {name for each in self._logbook.entries.values() for name in each.files.values()}
            for name in set(kept.values()) - needed - {self._logbook.settings.get("calibration")}:
                self._originals.discard(name)
            raise

    def _check_calibration(self, name: str) -> None:
        try:
            read_calibration(self._originals.path(name))
        except InputError as error:  # whose subject is a path on the station's disk
            raise InputError(error.notice.without_subject().about(name)) from None

    def _put_photo(self, entry: Entry, form: Fields, files: Fields) -> Entry:
        """What is sent now overrides what was sent before, which overrides the settings."""
        measured = {name: text for name, text in entry.fields.items() if name in forms.PHONE_CLOCK}
        settings, given = self._logbook.settings, {**entry.fields, **form, **measured}  # the first is nearest its time
        note = given.pop("note", entry.note)
        calibration = {"calibration": settings["calibration"]} if settings.get("calibration") else {}
        fields, files = forms.completed("photo", given, settings), {**calibration, **entry.files, **files}
        changed = replace(entry, fields=fields, files=files, note=note)
        forms.read(changed)
        return entry if changed == entry and entry.number else self._logbook.put(changed)

    def log_photo(self, form: Fields, uploads: Mapping[str, Upload]) -> Entry:
        """The same photo again is the same entry, with whatever came with it this time."""
        forms.check_names(form, (*forms.FIELDS["photo"], "note"))
        if stray := set(uploads) - set(forms.FILES):
            raise InputError(f"{min(stray)!r} is not a file that goes with a photo. Send {', '.join(forms.FILES)}.")
        if (photo := uploads.get("photo")) is None:
            raise InputError("no photo came. Send it as the file named photo.")
        name, identity = photo.name[-LONGEST_NAME:], content_hash(photo.stream)
        with naming(name):
            check_kind(photo.stream.read(16))
        known = self._logbook.known(identity)
        if known is not None:  # under its first name, which also mends a file that was lost
            uploads = {**uploads, "photo": replace(photo, name=known.name)}
        with self._keeping(uploads) as files, self._logbook.turn:
            fresh = Entry(identity=identity, kind="photo", added_s=self._clock.now_s(), name=name)
            return self._put_photo(self._logbook.known(identity) or fresh, form, files)

    def amend(self, number: int, form: Fields) -> Entry:
        """Strike out, restore, or take a departure; and for a photo, change any field."""
        with self._logbook.turn:
            entry, marks = self._logbook.entries[number], ("struck", "departure")
            forms.check_names(form, (*marks, "note", *(forms.FIELDS["photo"] if entry.kind == "photo" else ())))
            if entry.kind == "photo" and (not form or set(form) - {*marks, "note"}):
                entry = self._put_photo(entry, {name: form[name] for name in form if name not in marks}, {})
            struck, departure = (forms.switch(form, name) if name in form else getattr(entry, name) for name in marks)
            changed = replace(entry, struck=struck, departure=departure, note=form.get("note", entry.note))
            return entry if changed == entry else self._logbook.put(changed)

    def set(self, form: Fields) -> None:
        """Settings hold for the entries that follow."""
        forms.check_names(form, forms.SETTINGS)
        changes = {name: text.strip() for name, text in form.items()}
        for name in filter(changes.get, changes):
            with naming(name):
                forms.SETTINGS[name](changes[name])
        self._logbook.set(changes)

    def set_calibration(self, upload: Upload | None) -> None:
        with self._keeping({"calibration": upload} if upload else {}) as files:
            self._logbook.set({"calibration": files.get("calibration", "")})
