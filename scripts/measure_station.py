"""The station's speed and memory, on Linux: python scripts/measure_station.py

A real `astronav serve` is timed over HTTP on three rendered logbooks that end at the same moment: an empty one, one of
a day, and one of 30 days with 2,000 entries. Each is sent a 12 MP photo, in turn with fixing it in this process.
"""

import cmath
import io
import json
import math
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median, quantiles
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

import numpy as np
from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

import astronav
from astronav.core.notation import iso_text
from astronav.inputs.instruments.tally import Tick
from astronav.simulation import passage
from astronav.simulation.scene import Look, lens_for
from astronav.station.logbook.desk import Upload
from astronav.station.station import Station

END = passage.START + timedelta(days=30, hours=5)  # after dark
ENTRIES_A_DAY = 2000 / 30
PHOTO_HOURS_BEFORE = (23.0, 22.9, 17.0, 16.9)
STARS = ("Sirius", "Capella", "Arcturus", "Vega", "Regulus", "Antares", "Altair")
ROUNDS, POLL_S = 5, 0.02


def entry_at(rng: np.random.Generator, when: datetime, number: int) -> tuple[str, dict[str, str]]:
    """Every other one is a sight, if anything can be taken."""
    sun_deg = passage.seen("Sun", when).altitude_deg
    bodies = ["Sun"] if sun_deg > 0 else [STARS[number % len(STARS)]] * (sun_deg < -4)
    if number % 2 and bodies and 10 < passage.seen(bodies[0], when).altitude_deg < 75:
        altitude = f"{passage.sextant_deg(rng, bodies[0], when):.4f}"
        return "sight", {"body": bodies[0], "limb": "lower" * (sun_deg > 0), "altitude": altitude}
    course_deg, speed_kn = passage.readings(when)
    return (
        ("run", {"course_deg": str(course_deg), "speed_kn": str(speed_kn)}) if number % 4 else ("note", {"note": "."})
    )


def write_logbook(folder: Path, days: int) -> Path:
    """Sights, runs, notes and the instruments throughout, and four small photos on the last day."""
    rng, photo_times = np.random.default_rng(1), [END - timedelta(hours=hours) for hours in PHOTO_HOURS_BEFORE]
    with closing(Station(folder)) as station:
        station.clock.set(END.timestamp())
        station.desk.set({"height_of_eye_m": str(passage.HEIGHT_OF_EYE_M)})
        for number in reversed(range(1, 1 + round(days * ENTRIES_A_DAY) - len(photo_times))):
            kind, form = entry_at(rng, when := END - timedelta(days=number / ENTRIES_A_DAY), number)
            station.desk.log(kind, form | {"time": iso_text(when)})
        for step in range(days * 2880):
            heading_deg, speed_kn = passage.readings(when := END - timedelta(seconds=30 * step))
            tick = Tick(when.timestamp(), cmath.rect(speed_kn, math.radians(heading_deg)))
            station.recorder.add(tick, tick.time_s + 30, past=True)
            if step % 1000 == 0:
                station.recorder.file()
        for number, when in enumerate(photo_times if days else []):
            jpeg, imu = passage.photo_files(when, 100 * number, Look(limiting_magnitude=5))
            station.desk.log_photo({}, {"photo": Upload.of("small.jpg", jpeg), "imu": Upload.of("small.json", imu)})
        station.solve_all()
    return folder


@dataclass
class Served:
    url: str
    pid: int
    sent: int = 0
    seconds: dict[str, list[float]] = field(default_factory=dict)

    def ask(self, route: str, **fields: str | FileStorage) -> Any:
        boundary, body = encode_multipart(fields)
        kind = {"Content-Type": f"multipart/form-data; boundary={boundary}"}
        try:
            with urlopen(Request(f"{self.url}api/{route}", body if fields else None, kind)) as response:
                return json.load(response)
        except HTTPError as error:
            if error.code != 404:
                raise
        return {"photos": []}

    def position(self, label: str) -> None:
        started_s = time.perf_counter()
        self.ask("position")
        self.seconds.setdefault(label, []).append(time.perf_counter() - started_s)

    def send(self, jpeg: bytes, imu: bytes, label: str = "") -> float:
        """Seconds until the position rests on it. With a label, the position is asked for all the while."""
        self.sent += 1  # bytes after its end make it another photo
        photo, started_s = FileStorage(io.BytesIO(jpeg + bytes(self.sent)), "large.jpg"), time.perf_counter()
        entry = self.ask("photos", photo=photo, imu=FileStorage(io.BytesIO(imu), "large.json"))
        while (entry := self.ask(f"entries/{entry['id']}"))["state"] in ("waiting", "working"):
            if label:
                self.position(label)
            time.sleep(POLL_S)
        if entry["files"]["photo"] not in [each["photo"] for each in self.ask("position")["photos"]]:
            raise SystemExit(f"the photo was not used: {entry}")
        seconds = time.perf_counter() - started_s
        self.ask(f"entries/{entry['id']}", struck="true")  # so that each round is alike
        return seconds

    @property
    def peak_mb(self) -> float:
        """The sum of the two processes' peaks, with their shared libraries counted twice."""
        children = " ".join(path.read_text() for path in Path(f"/proc/{self.pid}/task").glob("*/children")).split()
        statuses = [Path(f"/proc/{pid}/status").read_text() for pid in (self.pid, *children)]
        return sum(int(re.findall(r"VmHWM:\s+(\d+)", status)[0]) for status in statuses) / 1024


@contextmanager
def serving(folder: Path) -> Iterator[Served]:
    command = [sys.executable, "-m", "astronav", "serve", "--logbook", str(folder), "--port", "0", "--silent"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            served = Served(next(iter(process.stdout or [""])).split()[-1], process.pid)
            served.ask("clock", time=iso_text(END + timedelta(minutes=1)))
            yield served
        finally:
            process.terminate()


def in_process_s(photo: Path) -> float:
    started_s = time.perf_counter()
    astronav.fix(photo)
    return time.perf_counter() - started_s


def figures(served: Served) -> Iterator[str]:
    upload_s, alone_s, idle_s = (median(served.seconds[label]) for label in ("upload", "in process", "idle"))
    solving_ms = [1e3 * seconds for seconds in served.seconds["solving"]]
    yield f"upload to position {upload_s:.2f} s against {alone_s:.2f} s = {upload_s / alone_s:.2f}"
    yield f"position {1e3 * idle_s:.0f} ms"
    usual_ms, high_ms = median(solving_ms), quantiles(solving_ms, n=20)[-1]
    yield f"while solving {usual_ms:.0f} ms, 95% within {high_ms:.0f}, at worst {max(solving_ms):.0f}"
    yield f"peak memory {served.peak_mb:.0f} MB"


def main() -> None:
    jpeg, imu = passage.photo_files(END, 200, Look(limiting_magnitude=5.5), lens_for(4032, 3024, 68))
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        (photo := Path(scratch, "large.jpg")).write_bytes(jpeg)
        photo.with_suffix(".json").write_bytes(imu)
        logbooks = {days: write_logbook(Path(scratch, str(days)), days) for days in (0, 1, 30)}
        stations = {days: stack.enter_context(serving(folder)) for days, folder in logbooks.items()}
        in_process_s(photo)
        for served in stations.values():
            served.send(jpeg, imu)  # to warm up
        for served in [*stations.values()] * ROUNDS:
            served.seconds.setdefault("in process", []).append(in_process_s(photo))
            served.seconds.setdefault("upload", []).append(served.send(jpeg, imu))
            served.send(jpeg, imu, "solving")
            for _ in range(10):
                served.position("idle")
        for days, served in stations.items():
            print(f"{days} days, {len(served.ask('entries')) - served.sent} entries:", *figures(served), sep="\n  ")


if __name__ == "__main__":
    main()
