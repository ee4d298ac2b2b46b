"""`wmap revise`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import wmap
from wmap.cli._summary import print_summary
from wmap.cli._terminal import JsonFlag, print_json


class Method(StrEnum):
    calibrated = "calibrated"
    published = "published"


def revise(
    study: Annotated[Path, typer.Argument(help="The study file.")],
    out: Annotated[Path, typer.Option(help="The result folder.")],
    method: Annotated[Method | None, typer.Option(help="In place of the study's.")] = None,
    json: JsonFlag = False,
) -> None:
    """Test today's map against the records and propose a new one."""
    result = wmap.revise(study, method=method.value if method else None)
    result.write(out)
    if json:
        print_json(result.summary | {"warnings": result.warnings})
    else:
        print_summary(result, out)


def register(app: typer.Typer) -> None:
    app.command()(revise)
