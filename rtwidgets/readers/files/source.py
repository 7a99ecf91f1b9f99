"""From a path, an address, bytes or a file object to unpacked bytes."""

import gzip
import io
import os
import re
import zipfile
import zlib
from pathlib import PurePosixPath
from typing import Any

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import listing
from rtwidgets.readers import limits
from rtwidgets.readers.files.address import download, is_address

ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
_UNSUPPORTED = {b"%PDF": "a PDF document", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture"}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, zipfile.BadZipFile)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
# These often only describe a table, so they count where there is nothing better.
_PERHAPS_TABLES = (".json", ".jsonl", ".txt", ".dat")
_DESCRIPTION = re.compile(r"(?i)read.?me|licen[cs]e|meta.?data|dictionary|codebook|datapackage")


def read_bytes(source: Any) -> tuple[bytes, list[Note]]:
    """The content, with gzip or a zip unpacked, and notes. A workbook stays a zip.

    Only a string or a path object is ever opened or fetched. Bytes, which is how an upload
    arrives, are content whatever they say.
    """
    data, notes = _content(source), list[Note]()
    if data.startswith(_GZIP):
        data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)))
    if data.startswith(ZIP) and not _is_workbook(archive := _open_archive(data)):
        data, notes = _only_table(archive)
    for signature, kind in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"The file is {kind}. Save the counts as CSV or as .xlsx.")
    return data, notes


def _content(source: Any) -> bytes:
    if isinstance(source, str) and is_address(source):
        return download(source)
    data: bytes | bytearray | memoryview
    try:
        if isinstance(source, str | os.PathLike):
            path = os.path.expanduser(source)
            limits.check_size(os.path.getsize(path))
            with open(path, "rb") as file:
                data = file.read(limits.current().file_bytes + 1)
        elif hasattr(source, "read"):
            data = source.read(limits.current().file_bytes + 1)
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
                "A string must be the path of a file, or an http or https address. Wrap text in "
                "io.StringIO."
            ) from error
        raise InputError(f"Cannot read {name!r}: {error.strerror or error}.") from error
    limits.check_size(len(data))
    return bytes(data)


def _unpack(stream: Any) -> bytes:
    try:
        data = stream.read(limits.current().file_bytes + 1)
    except _DAMAGE as error:
        raise _damaged(error) from error
    limits.check_size(len(data), "expands to")
    return data


def _open_archive(data: bytes) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        raise _damaged(error) from error
    # zipfile never yields more than a member's declared size, so this bounds a workbook too.
    limits.check_size(sum(member.file_size for member in archive.infolist()), "expands to")
    return archive


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _only_table(archive: zipfile.ZipFile) -> tuple[bytes, list[Note]]:
    names = [n for n in archive.namelist() if not (n.startswith("__MACOSX/") or n.endswith("/"))]
    usable = [name for name in names if not _DESCRIPTION.search(PurePosixPath(name).name)]
    tables = [name for name in usable if name.lower().endswith(_TABLES)]
    tables = tables or [name for name in usable if name.lower().endswith(_PERHAPS_TABLES)] or names
    if len(tables) != 1:
        raise InputError(
            f"The archive holds {listing(tables) or 'nothing'}. Unpack it and give one."
        )
    try:
        inner = _unpack(archive.open(tables[0]))
    except _DAMAGE as error:
        raise _damaged(error) from error
    if inner.startswith(ZIP) and not _is_workbook(_open_archive(inner)):
        raise InputError(f"The archive holds {tables[0]!r}. Unpack it first.")
    others = [name for name in names if name not in tables]
    return inner, [
        Note("archive_member", f"Read {tables[0]!r} in the archive, not {listing(others)}.")
    ] if others else []


def _damaged(error: Exception) -> InputError:
    return InputError(f"The archive is damaged or incomplete ({error}). Download it again.")
