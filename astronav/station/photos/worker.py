"""A second process for all work on pixels: the page stays quick, and a decoder's crash costs only that photo."""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from astronav.core.errors import AstronavError, NoFixError
from astronav.core.kinds import station as say

LONGEST_JOB_S = 600.0
Given = ParamSpec("Given")
Answer = TypeVar("Answer")


class Worker:
    """One job at a time, in `folder`, so that no message shows a path. It ends when the station does, however."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._turn = folder, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self.closed = False

    def _started(self) -> subprocess.Popen[bytes]:
        """-P, and full paths, keep the logbook's folder out of the search for modules."""
        if self._process is None or self._process.poll() is not None:
            search = os.pathsep.join(str(Path(each).resolve()) for each in sys.path)
            command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", str(self.folder)]
            pipes = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipes, stdout=pipes, env=os.environ | {"PYTHONPATH": search}
            )
        return self._process

    def call(self, job: Callable[Given, Answer], *given: Given.args, **named: Given.kwargs) -> Answer:
        with self._turn:
            if self.closed:
                raise NoFixError(say.STOPPING())
            answer: Answer | AstronavError = _ask(self._started(), (job, given, named))
        if isinstance(answer, AstronavError):
            raise answer
        return answer

    def close(self) -> None:
        self.closed = True
        if self._process is not None:
            self._process.kill()
            with self._turn, suppress(OSError), self._process:
                pass  # which closes its pipes and waits


def _ask(process: subprocess.Popen[bytes], job: object) -> Any:
    watchdog = threading.Timer(LONGEST_JOB_S, process.kill)
    watchdog.daemon = True
    watchdog.start()
    try:
        if process.stdin is None or process.stdout is None:
            raise BrokenPipeError
        pickle.dump(job, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (OSError, EOFError, pickle.UnpicklingError):
        process.kill()
        process.wait()
        raise NoFixError(say.SOLVER_STOPPED()) from None
    finally:
        watchdog.cancel()


def unforeseen(error: Exception, cure: str = "") -> NoFixError:
    return NoFixError(say.UNFORESEEN(fault=f"{type(error).__name__}: {str(error)[:160]}", cure=cure))


def serve() -> None:
    """The second process's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the station
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's chatter must not mix with the answers
    if cache_folder := os.environ.get("ASTRONAV_CACHE"):
        os.environ["ASTRONAV_CACHE"] = str(Path(cache_folder).resolve())
    os.chdir(sys.argv[1])
    with suppress(EOFError, OSError, pickle.UnpicklingError):  # the station has gone
        while True:
            job, given, named = pickle.load(sys.stdin.buffer)
            try:
                answer = pickle.dumps(job(*given, **named))
            except Exception as error:
                answer = pickle.dumps(error if isinstance(error, AstronavError) else unforeseen(error))
            answers.write(answer)
            answers.flush()
    os._exit(0)
