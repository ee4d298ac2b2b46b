"""Sets up `.venv` in the checkout, with nothing but Python."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_FOLDER = ROOT / ".venv"
_PINNED_FOR = (3, 11)  # other versions of Python take the newest libraries, which have wheels for them


def python(*extras: str) -> str:
    """The environment's interpreter, with wmap and these extras installed."""
    if sys.version_info < _PINNED_FOR:
        sys.exit("wmap needs Python 3.11 or later.")
    interpreter = _FOLDER / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    wanted = (ROOT / "pyproject.toml").read_bytes() + (ROOT / "constraints.txt").read_bytes()
    stamps = [
        _FOLDER / f"wmap-{name}-{hashlib.sha256(wanted).hexdigest()[:12]}" for name in ("core", *extras)
    ]
    if not all(path.exists() for path in (interpreter, *stamps)):
        print(f"Installing wmap into {_FOLDER}. This takes a minute or two, once.", file=sys.stderr)
        if not interpreter.exists():
            venv.create(_FOLDER, with_pip=True, symlinks=os.name != "nt")
        package = f".[{','.join(extras)}]" if extras else "."
        pins = ["--constraint", "constraints.txt"] if sys.version_info[:2] == _PINNED_FOR else []
        install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", *pins, "-e", package]
        if subprocess.run([interpreter, *install], cwd=ROOT).returncode:
            sys.exit("The installation failed; pip's message is above.")
        for stamp in stamps:
            stamp.touch()
    return str(interpreter)


if __name__ == "__main__":
    python(*sys.argv[1:])
