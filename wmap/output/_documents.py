"""What a result gives people to read."""

from html import escape
from pathlib import Path

from wmap.output._result import Result


def write_documents(result: Result, folder: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(15, 6))
    for axes, name in zip(figure.subplots(1, 3), ("current_speed", "proposed_speed", "change"), strict=True):
        if result.regions[name].notna().any():
            result.regions.plot(name, ax=axes, legend=True)
    figure.savefig(folder / "map.png")


def notebook_html(result: Result) -> str:
    return escape(repr(result))
