"""Print a script that completes astronav's commands and flags in your shell."""

import argparse
from pathlib import Path

EXAMPLES = """\
eval "$(astronav completion bash)"                       in ~/.bashrc
astronav completion zsh > ~/.zsh/completions/_astronav   a folder in your fpath"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "tcsh"))


def run(arguments: argparse.Namespace) -> None:
    import shtab

    for command in arguments.commands.choices.values():
        for action in command._actions:
            if action.type is Path:
                action.complete = shtab.FILE
    print(shtab.complete(arguments.parser, arguments.shell))
