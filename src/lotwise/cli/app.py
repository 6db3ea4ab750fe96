"""Gather the commands, and turn errors into messages and exit statuses."""

from __future__ import annotations

import functools
import inspect
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

import lotwise
from lotwise.cli.options import Reading
from lotwise.cli.terminal import Exit, complain
from lotwise.market.faults import InputError
from lotwise.market.plugins import modules_of


def _show_version(asked: bool) -> None:
    if asked:
        print(f"lotwise {lotwise.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Award combinatorial auctions. Start with `lotwise demo`.

    Exit status: 0 done, 1 verify found a fault, 2 bad input, 3 no award can exist, 4 none found.
    """


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(*args: Any, **kwargs: Any) -> None:
        try:
            command(*args, **kwargs)
        except InputError as error:
            complain(str(error))
            raise typer.Exit(Exit.BAD_INPUT) from None
        except BrokenPipeError:
            # The reader has gone, as with `| head`; keep the flush at exit from complaining too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except OSError as error:
            complain(f"{error.filename}: {error.strerror}." if error.filename else str(error))
            raise typer.Exit(Exit.BAD_INPUT) from None
        except lotwise.AuditError as error:
            complain(str(error))
            raise typer.Exit(Exit.NOT_FOUND) from None

    return run


def _with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command with the fields of `Reading` as options, in place of its parameter `reading`."""
    own = dict(inspect.signature(command, eval_str=True).parameters)
    if own.pop("reading", None) is None:
        return command
    fields = inspect.signature(Reading, eval_str=True).parameters

    def run(**given: Any) -> None:
        reading = Reading(**{name: given.pop(name) for name in fields})
        command(reading=reading, **given)

    run.__doc__ = command.__doc__
    run.__annotations__ = {name: each.annotation for name, each in {**own, **fields}.items()}
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in {**own, **fields}.values()]
    run.__dict__["__signature__"] = inspect.Signature(parameters)
    return run


def make_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for module in modules_of("lotwise.cli.commands"):
        app.command(module.__name__.rpartition(".")[2])(
            _guarded(_with_reading_options(module.command))
        )
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's code page lacks must not end the run.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    make_app()(prog_name="lotwise")
