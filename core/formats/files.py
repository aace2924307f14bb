"""Reading files within the limits, and writing them so that a failure leaves the old ones."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import MAX_FILE_BYTES, CurveError


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_FILE_BYTES:
            raise CurveError(f"{path.name} is larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        return path.read_bytes()
    except OSError as error:
        raise CurveError(f"Cannot read {path}: {error.strerror}") from None


@contextmanager
def staging(path: Path) -> Iterator[Path]:
    """A hidden folder beside `path`. What is in it moves into place once the block has succeeded."""
    folder = None
    try:
        if path.is_dir():
            raise CurveError(f"{path} is a folder; give a file name")
        # Not mkdtemp: on Windows, files keep its owner-only access when they move out.
        fresh = path.parent / f".gbezier-{secrets.token_hex(6)}"
        fresh.mkdir()
        folder = fresh
        yield folder
        for written in sorted(file for file in folder.rglob("*") if file.is_file()):
            target = path.parent / written.relative_to(folder)
            target.parent.mkdir(exist_ok=True)
            os.replace(written, target)
    except OSError as error:
        raise CurveError(
            f"Cannot write {path}: {error.strerror}. Choose a folder that exists and that you may write to"
        ) from None
    finally:
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)


def write_text(path: Path, text: str) -> None:
    with staging(path) as folder:
        (folder / path.name).write_text(text, encoding="utf-8", newline="\n")
