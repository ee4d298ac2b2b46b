"""What a result gives people to read, and to open in their own programs."""

from pathlib import Path

from wmap.output._result import Result

_KEY_FIGURES = ("evidence",)  # `wmap figures` draws the rest, which would double the time of a small job


def write_documents(result: Result, folder: Path) -> None:
    # Imported here, since reading a result back needs none of them.
    from wmap.output._annex import write_annex
    from wmap.output._figures import FOLDER, Figures
    from wmap.output._geopackage import write_geopackage
    from wmap.output._report import report_html
    from wmap.output._view import View

    view = View(result)
    (folder / "report.html").write_text(report_html(view), encoding="utf-8", newline="\n")
    write_annex(view, folder / "annex.xlsx")
    write_geopackage(view, folder / "zones.gpkg")
    figures = Figures(view)
    figures.write_overview(folder / "map.png")
    figures.write(folder / FOLDER, _KEY_FIGURES)


def notebook_html(result: Result) -> str:
    from wmap.output import _report
    from wmap.output._view import View

    return _report.notebook_html(View(result))
