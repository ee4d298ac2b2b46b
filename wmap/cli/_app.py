"""The `wmap` command."""

import importlib
import logging
import pkgutil
import sys

import typer

from wmap._errors import WmapError
from wmap.cli import _commands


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
    handler = logging.StreamHandler(sys.stderr)
    log = logging.getLogger("wmap")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        build()(arguments, prog_name="wmap")
    except WmapError as error:
        typer.echo(f"error: {error}", err=True)
        sys.exit(2)
    finally:
        log.removeHandler(handler)
