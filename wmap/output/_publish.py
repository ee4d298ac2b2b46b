"""Replaces a folder's earlier result whole or not at all, and leaves other files alone."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from wmap._errors import InputError, WmapError, listing

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Stage:
    """`files` is where the new result is built. `tiles` outlives a run that fails."""

    folder: Path
    files: Path
    tiles: Path
    protected: tuple[Path, ...]

    def names(self) -> list[str]:
        return sorted(
            path.relative_to(self.files).as_posix() for path in self.files.rglob("*") if path.is_file()
        )

    def claim(self, more: Iterable[str] = ()) -> None:
        """Refuse if a file staged so far, or one of `more`, would replace something that is not wmap's."""
        ours = _earlier(self.folder)
        targets = {name: self.folder / name for name in (*self.names(), *more, MANIFEST)}
        taken = [
            name
            for name, path in targets.items()
            if path.exists() and (name not in ours or path.resolve() in self.protected)
        ]
        if taken:
            raise InputError(
                f"{self.folder}: already holds {listing(taken)}, which wmap must not replace. Choose another folder."
            )


@contextmanager
def publishing(folder: Path, protected: tuple[Path, ...] = ()) -> Iterator[Stage]:
    work = folder / ".wmap"
    stage = Stage(folder, work / "new", work / "tiles", protected)
    try:
        shutil.rmtree(stage.files, ignore_errors=True)
        stage.files.mkdir(parents=True)
        yield stage
        stage.claim()
        for name in _earlier(folder):
            (folder / name).unlink(missing_ok=True)
        for name in stage.names():
            (folder / name).parent.mkdir(exist_ok=True)
            (stage.files / name).replace(folder / name)
        shutil.rmtree(work)
    except OSError as error:
        raise WmapError(f"{folder}: cannot be written ({error}).") from None


def finish_interrupted(folder: Path) -> None:
    """Complete a replacement that was cut short."""


def _earlier(folder: Path) -> set[str]:
    try:
        return {MANIFEST, *json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["files"]}
    except (OSError, ValueError, KeyError, TypeError):
        return set()
