"""The alarm bell on the station's own computer: which alarms it rings for, and the sound."""

import shutil
import subprocess
import sys
import tempfile
import threading
import time
import wave
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

import numpy as np

FORGETS_AFTER_S = 120.0  # an alarm that comes and goes faster than this needs acknowledging only once
PLAYERS = ("afplay", "pw-play", "paplay", "aplay")  # a Mac's, PipeWire's, PulseAudio's and ALSA's
SAMPLES_PER_S = 22050
TONES_HZ, TONE_S = (880, 1320, 880, 1320), 0.25
LONGEST_PLAY_S = 5.0


class Bell:
    """It rings for each urgent alarm until that is acknowledged, or is over."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._urgent: tuple[str, ...] = ()
        self._acknowledged: dict[str, float] = {}  # and when each was last urgent, by the monotonic clock

    def hear_of(self, subjects: Collection[str]) -> None:
        """These are the alarms that are urgent now."""
        with self._turn:
            now_s, self._urgent = time.monotonic(), tuple(subjects)
            self._acknowledged = {
                subject: now_s if subject in subjects else last_s
                for subject, last_s in self._acknowledged.items()
                if subject in subjects or now_s - last_s < FORGETS_AFTER_S
            }

    def acknowledge(self, subject: str | None = None) -> None:
        """That alarm, or else all. One that has not yet come cannot be silenced beforehand."""
        with self._turn:
            self._acknowledged |= {each: time.monotonic() for each in self._urgent if subject in (None, each)}

    def state(self) -> dict[str, list[str]]:
        with self._turn:
            return {
                "ringing": [each for each in self._urgent if each not in self._acknowledged],
                "acknowledged": [each for each in self._urgent if each in self._acknowledged],
            }


def _write_tones(path: Path) -> None:
    seconds = np.arange(round(TONE_S * SAMPLES_PER_S)) / SAMPLES_PER_S
    swell = np.minimum(np.minimum(seconds, TONE_S - seconds) * 100, 1)  # so that a tone does not click
    samples = np.concatenate([30000 * swell * np.sin(2 * np.pi * pitch_hz * seconds) for pitch_hz in TONES_HZ])
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, SAMPLES_PER_S, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())


def _play(path: Path) -> bool:
    if sys.platform == "win32":
        import winsound

        winsound.PlaySound(str(path), winsound.SND_FILENAME)
        return True
    for player in filter(None, map(shutil.which, PLAYERS)):
        with suppress(OSError, subprocess.SubprocessError):
            subprocess.run([player, path], input=b"", capture_output=True, timeout=LONGEST_PLAY_S, check=True)
            return True
    return False


def ring() -> bool:
    """One second of it, by the system's own player. Failing that it rings the terminal's bell, and returns False."""
    with suppress(OSError, RuntimeError), tempfile.TemporaryDirectory(prefix="astronav-bell-") as folder:
        _write_tones(path := Path(folder) / "alarm.wav")
        if _play(path):
            return True
    if sys.stderr is not None and sys.stderr.isatty():
        print("\a", end="", file=sys.stderr, flush=True)
    return False
