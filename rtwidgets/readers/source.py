"""From a path, bytes or a file object to unpacked bytes."""

import gzip
import io
import os
import zipfile
import zlib
from typing import Any

from rtwidgets.core.errors import InputError
from rtwidgets.core.words import listing
from rtwidgets.readers import limits

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook",
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"PAR1": "a Parquet file",
}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)


def read_bytes(source: Any) -> bytes:
    """The content, with gzip or a zip of one file unpacked. A workbook stays a zip."""
    data = _content(source)
    if data.startswith(_GZIP):
        data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)))
    if data.startswith(_ZIP):
        data = _only_member(data)
    for signature, kind in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"The file is {kind}. Save the counts as CSV or as .xlsx.")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP)


def _content(source: Any) -> bytes:
    data: bytes | bytearray | memoryview
    try:
        if isinstance(source, str | os.PathLike):
            path = os.path.expanduser(source)
            _check_size(os.path.getsize(path))
            with open(path, "rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
        elif hasattr(source, "read"):
            data = source.read(limits.FILE_BYTES + 1)
            data = data.encode(errors="replace") if isinstance(data, str) else data
        elif isinstance(source, bytes | bytearray | memoryview):
            data = source
        else:
            raise InputError(
                f"Give a path, bytes, a file object or a DataFrame, not a {type(source).__name__}."
            )
    except UnicodeDecodeError as error:
        raise InputError(f"The file is not {error.encoding}. Open it in binary mode.") from error
    except OSError as error:
        name = str(source)
        if "\n" in name or "://" in name:
            raise InputError(
                "A string must be the path of a file. Wrap text in io.StringIO, and download an "
                "address first."
            ) from error
        raise InputError(f"Cannot read {name!r}: {error.strerror or error}.") from error
    _check_size(len(data))
    return bytes(data)


def _check_size(size: int, verb: str = "is") -> None:
    if size > limits.FILE_BYTES:
        raise InputError(
            f"The file {verb} over the limit of {limits.FILE_BYTES // limits.MEGABYTE} MB. "
            "Keep only the regions and columns that you need."
        )


def _unpack(stream: Any) -> bytes:
    try:
        data = stream.read(limits.FILE_BYTES + 1)
    except _DAMAGE as error:
        raise _damaged(error) from error
    _check_size(len(data), "expands to")
    return data


def _only_member(data: bytes) -> bytes:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        raise _damaged(error) from error
    # zipfile never yields more than a member's declared size, so this bounds a workbook too.
    _check_size(sum(member.file_size for member in archive.infolist()), "expands to")
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    names = [name for name in names if not name.endswith("/")]
    if "[Content_Types].xml" in names:
        return data
    if "mimetype" in names:
        raise InputError("The file is an OpenDocument file. Save the counts as CSV or as .xlsx.")
    if len(names) != 1:
        raise InputError(
            f"The archive holds {listing(names) or 'nothing'}. Unpack it and give one."
        )
    try:
        inner = _unpack(archive.open(names[0]))
    except _DAMAGE as error:
        raise _damaged(error) from error
    if inner.startswith(_ZIP):
        raise InputError(f"The archive holds {names[0]!r}. Unpack it first.")
    return inner


def _damaged(error: Exception) -> InputError:
    return InputError(f"The archive is damaged or incomplete ({error}). Download it again.")
