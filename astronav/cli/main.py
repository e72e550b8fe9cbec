"""The command line: parse, run a command, and turn its errors into exit codes."""

import argparse
import gc
import json
import logging
import os
import re
import sys
import textwrap
from collections.abc import Sequence
from typing import NoReturn

from astronav import __version__
from astronav.cli import (
    almanac,
    bench,
    calibrate,
    completion,
    console,
    convert,
    fix,
    horizon,
    reckon,
    serve,
    sights,
    simulate,
    solve,
)
from astronav.cli.wildcards import expand_wildcards
from astronav.core.errors import InputError, NoFixError

COMMANDS = (fix, solve, horizon, calibrate, sights, reckon, serve, almanac, convert, simulate, bench, completion)
UNFORESEEN, BAD_INPUT, NO_FIX, INTERRUPTED, BROKEN_PIPE = 1, 2, 3, 130, 141
DESCRIPTION = "Your position from a photo of the night sky, the camera's tilt and the time. Offline."
EPILOG = """Start with: astronav fix PHOTO
Exit codes: 0 a result, 1 a fault in astronav, 2 unusable input, 3 no trustworthy result."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if message.endswith("required: COMMAND"):
            self.print_help(sys.stderr)
        raise InputError(f"{message.removeprefix('argument ').rstrip('.')}. See {self.prog} --help.")


def build_parser() -> argparse.ArgumentParser:
    # Abbreviated flags would stop working whenever a new flag shared their start.
    style = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = Parser("astronav", description=DESCRIPTION, epilog=EPILOG, **style)  # type: ignore[arg-type]
    parser.add_argument("--version", action="version", version=f"astronav {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in COMMANDS:
        name, examples = (module.__name__.rpartition(".")[2], f"examples:\n{textwrap.indent(module.EXAMPLES, '  ')}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__, epilog=examples, **style)  # type: ignore[arg-type]
        module.add_arguments(command)
        command.set_defaults(run=module.run, parser=parser, commands=commands)
    return parser


def _with_negatives_attached(words: Sequence[str]) -> list[str]:
    """argparse takes -05:00 and -33.9,18.4 for flags unless an equals sign joins them to theirs."""
    joined: list[str] = []
    for word in words:
        if joined and re.fullmatch(r"--[a-z-]+", joined[-1]) and re.match(r"-\.?\d", word):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def _prepare() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # our matrices are small, and its threads only spin
    os.environ.setdefault("OPENCV_LOG_LEVEL", "SILENT")
    console.respell_missing_signs()
    progress = logging.getLogger("astronav")
    progress.handlers, progress.propagate = [logging.StreamHandler(sys.stderr)], False
    progress.setLevel(logging.INFO)


def _unforeseen(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "out of memory. Close other programs, or give fewer or smaller photos."
    cause = textwrap.shorten(f"{type(error).__name__}: {error}", 160).rstrip(".:")
    return f"astronav failed unexpectedly ({cause}). For the details, set ASTRONAV_DEBUG=1 and run it again."


def program() -> int:
    """The command as a process of its own. Collecting garbage among the libraries' imports is a tenth of its time."""
    gc.set_threshold(200_000)
    try:
        code = main()
    finally:
        gc.freeze()
    if code == 0 and sys.argv[1:2] == ["fix"]:  # all is written and closed, so spare it the unloading of the libraries
        sys.stderr.flush()
        os._exit(0)
    return code


def main(words: Sequence[str] | None = None) -> int:
    _prepare()
    words = sys.argv[1:] if words is None else words
    try:
        arguments = build_parser().parse_args(_with_negatives_attached(words))
        expand_wildcards(arguments)
        arguments.run(arguments)
        sys.stdout.flush()
    except (InputError, NoFixError) as error:
        console.tell("Error:" if isinstance(error, InputError) else "No result:", str(error))
        if "--json" in words:  # standard output is for results alone
            print(json.dumps({"code": error.code}), file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else NO_FIX
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again as it exits
        return BROKEN_PIPE
    except Exception as error:
        if os.environ.get("ASTRONAV_DEBUG"):
            raise
        console.tell("Error:", _unforeseen(error))
        return UNFORESEEN
    return 0
