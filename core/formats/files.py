"""Reading files within the limits, and writing them so that a failure leaves the old ones."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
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


@contextmanager
def in_place(targets: Sequence[Path], folder: Path) -> Iterator[None]:
    """For a writer that must see where its files will be, because they refer to others from there.

    Afterwards what it wrote to `targets` is in the staging `folder`, and the old files are back.
    """
    for target in filter(Path.is_dir, targets):
        raise CurveError(f"{target} is a folder; give another file name")
    with ExitStack() as stack:
        for number, target in enumerate(targets):
            if os.path.lexists(target):
                os.replace(target, aside := folder / f".old-{number}")
                stack.callback(os.replace, aside, target)
            stack.callback(_move_if_there, target, folder / target.name)
        yield


def _move_if_there(source: Path, target: Path) -> None:
    if source.exists():
        os.replace(source, target)


def file_stem(name: str) -> str:
    """`name` with what any system refuses in a file's name replaced."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name).strip(". ") or "Curve"
    return f"_{stem}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem) else stem


def write_text(path: Path, text: str) -> None:
    with staging(path) as folder:
        (folder / path.name).write_text(text, encoding="utf-8", newline="\n")
