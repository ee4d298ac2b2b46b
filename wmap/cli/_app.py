"""The `wmap` command."""

import importlib
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from wmap._errors import WmapError
from wmap.cli import _commands
from wmap.cli._log import logging_to_stderr, printable


def build() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )

    @app.callback()
    def wmap() -> None:
        """Revise the design wind-speed map of a building code."""

    for module in pkgutil.iter_modules(_commands.__path__):
        importlib.import_module(f"{_commands.__name__}.{module.name}").register(app)
    return app


def main(arguments: list[str] | None = None) -> None:
    with logging_to_stderr(), _stopping_cleanly():
        try:
            build()(arguments, prog_name="wmap")
        except WmapError as error:
            typer.echo(f"error: {printable(str(error))}", err=True)
            sys.exit(2)
        except MemoryError:
            typer.echo("error: out of memory. Give the job more, or use fewer workers.", err=True)
            sys.exit(2)


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Ctrl-C or a batch system's SIGTERM unwinds the job, which tidies up. A second one ends it at once."""
    received: list[int] = []
    handled = [
        number
        for number in (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        and signal.getsignal(number) != signal.SIG_IGN
    ]

    def stop(number: int, frame: object) -> None:
        received.append(number)
        for each in handled:
            signal.signal(each, signal.SIG_DFL)
        raise KeyboardInterrupt

    before = {number: signal.signal(number, stop) for number in handled}
    try:
        yield
    except BaseException:
        # A library may have turned the interrupt into an error of its own.
        if not received:
            raise
        typer.echo("Interrupted. Run the same command again to finish the job.", err=True)
        sys.exit(128 + received[0])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
