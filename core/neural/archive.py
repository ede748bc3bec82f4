"""Named arrays and a JSON record in an .npz file. Nothing in it is trusted, or ever run."""

import json
import os
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import prod
from pathlib import Path
from tokenize import TokenError
from typing import IO, Any

import numpy as np

from ..errors import SurefootError
from ..maths.arrays import Array

MOST_ARRAYS = 32
LONGEST_RECORD = 2**22
KINDS = ("<f4", "<f8", "<i8", "|u1")
# What zipfile, numpy and json raise on bytes that they do not expect.
UNREADABLE = (
    zipfile.BadZipFile, zlib.error, TokenError, ValueError, KeyError, TypeError, SyntaxError,
    EOFError, RuntimeError, OverflowError, OSError,
)  # fmt: skip


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SurefootError(f"Cannot write {path}: {error.strerror}.") from error


def write_archive(path: Path, record: Mapping[str, Any], arrays: Mapping[str, Array]) -> None:
    content: Any = {"record": np.frombuffer(json.dumps(record).encode(), np.uint8), **arrays}
    with replacing(path) as file:
        np.savez(file, **content)


def read_archive(path: Path, most_bytes: int) -> tuple[dict[str, Any], dict[str, Array]]:
    """Sizes are checked before anything is unpacked."""
    too_large = SurefootError(
        f"{path.name} is larger than any model: the most is {most_bytes // 2**20:,} MB."
    )
    try:
        if not path.is_file():
            raise SurefootError(f"There is no file {path}.")
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            if len(entries) > MOST_ARRAYS or "record.npy" not in archive.namelist():
                raise SurefootError(
                    f"{path.name} is not a Surefoot model, but some other archive. Choose the "
                    "file that Train Controller saved."
                )
            if sum(x.file_size for x in entries) > most_bytes:
                raise too_large
            arrays = {x.filename.removesuffix(".npy"): _array(archive, x) for x in entries}
        text = arrays.pop("record")
        record = json.loads(text.tobytes()) if text.nbytes < LONGEST_RECORD else None
    except PermissionError as error:
        raise SurefootError(f"Cannot read {path}: {error.strerror}.") from error
    except UNREADABLE as error:
        raise damaged(path) from error
    if not isinstance(record, dict):
        raise damaged(path)
    return record, arrays


def damaged(path: Path) -> SurefootError:
    return SurefootError(
        f"{path.name} is damaged, or is not a Surefoot model. Choose another file, or train again."
    )


def _array(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> Array:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("an unknown compression")
    with archive.open(entry) as file:
        npy: Any = np.lib.format
        npy.read_magic(file)
        shape, by_columns, kind = npy.read_array_header_1_0(file)
        if kind.str not in KINDS or prod(shape) * kind.itemsize > entry.file_size:
            raise ValueError("not plain numbers")
        values = np.frombuffer(file.read(entry.file_size), kind)
    return values.reshape(shape, order="F" if by_columns else "C").copy()
