"""From a path, an address, bytes or a file object to unpacked bytes."""

import bz2
import gzip
import io
import lzma
import os
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, Any

from rtwidgets.core import progress
from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted, listing
from rtwidgets.readers import limits
from rtwidgets.readers.files.address import download, is_address
from rtwidgets.readers.options import Guess

ZIP = b"PK\x03\x04"
_MEMBER, _CELLS_PER_MEMBER = b"PK\x01\x02", 20  # each entry takes memory as cells do
_GZIP = b"\x1f\x8b"
_MOST_GZIP_LAYERS = 2  # a server may pack a .gz file again
_CHUNK_BYTES = 1 << 20
_UNSUPPORTED = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    _GZIP: "an archive within an archive",
}
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, OverflowError)
_DAMAGE_TO_PACKING = (struct.error, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_TABLES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet")
# These often only describe a table, so they count where there is nothing better.
_PERHAPS_TABLES = (".json", ".jsonl", ".txt", ".dat")
_DESCRIPTION = re.compile(r"(?i)read.?me|licen[cs]e|meta.?data|dictionary|codebook|datapackage")


@dataclass(frozen=True)
class ArchiveChoice:
    """Which of an archive's files was read, and which were not."""

    member: str
    others: list[str]

    def note(self, is_private: bool) -> Note:
        """Beside a list of people no file is named, since one may be named after a patient."""
        words = f"Read {self.member!r} in the archive, not {listing(self.others)}."
        if is_private:
            kind = next((end for end in _TABLES if self.member.lower().endswith(end)), "text")
            others = counted(len(self.others), "other file")
            words = f"Read the {kind} file in the archive, and left {others}."
        if not any(_is_usable(name) or name.lower().endswith(_TABLES) for name in self.others):
            return Note("archive_member", words)
        advice = "If the data is in another file, unpack the archive and give that file."
        return Guess("archive_member_guessed", f"{words} {advice}")


def unpacked(data: bytes) -> tuple[bytes, ArchiveChoice | None]:
    """The content, with gzip or a zip unpacked. A workbook stays a zip."""
    choice = None
    for _ in range(_MOST_GZIP_LAYERS):
        if data.startswith(_GZIP):
            data = _unpack(gzip.GzipFile(fileobj=io.BytesIO(data)))
    if data.startswith(ZIP) and not _is_workbook(archive := _open_archive(data)):
        data, choice = _only_table(archive)
    for signature, kind in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"The file is {kind}. Save the counts as CSV or as .xlsx.")
    return data, choice


def read_bytes(source: Any) -> bytes:
    """The source's bytes, still packed.

    Only a string or a path object is ever opened or fetched. Bytes, which is how an upload
    arrives, are content whatever they say.
    """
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


def _unpack(stream: io.BufferedIOBase | IO[bytes]) -> bytes:
    data = io.BytesIO()
    while True:
        with _unpacking():
            chunk = stream.read(_CHUNK_BYTES)
        if not chunk:
            return data.getvalue()
        data.write(chunk)
        limits.check_size(data.tell(), "expands to")
        progress.report(0.0)  # the full size is not known, but Cancel must work


def _open_archive(data: bytes) -> zipfile.ZipFile:
    limits.check_sheet_cells(_CELLS_PER_MEMBER * data.count(_MEMBER))
    with _unpacking():
        archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never yields more than a member's declared size, so this bounds a workbook too.
    limits.check_size(sum(member.file_size for member in archive.infolist()), "expands to")
    for member in archive.infolist():
        if member.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            _check_true_size(data, member)
    return archive


def _check_true_size(data: bytes, member: zipfile.ZipInfo) -> None:
    """Refuse a member that is larger than it says.

    With bzip2 or LZMA, zipfile unpacks all that it has read, and 1 kB can hold a gigabyte.
    """
    with _unpacking():
        name_size, extra_size = struct.unpack_from("<HH", data, member.header_offset + 26)
        start = member.header_offset + 30 + name_size + extra_size
        packed = data[start : start + member.compress_size]
        unpacker: bz2.BZ2Decompressor | lzma.LZMADecompressor = bz2.BZ2Decompressor()
        if member.compress_type == zipfile.ZIP_LZMA:
            # The same settings and stream, under the header of an .lzma file of unknown size.
            packed = packed[4:9] + b"\xff" * 8 + packed[9:]
            unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE)
        if len(unpacker.decompress(packed, member.file_size + 1)) > member.file_size:
            raise zipfile.BadZipFile


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())


def _is_usable(name: str) -> bool:
    is_description = _DESCRIPTION.search(PurePosixPath(name).name)
    return name.lower().endswith(_TABLES + _PERHAPS_TABLES) and not is_description


def _only_table(archive: zipfile.ZipFile) -> tuple[bytes, ArchiveChoice | None]:
    names = [n for n in archive.namelist() if not (n.startswith("__MACOSX/") or n.endswith("/"))]
    usable = list(filter(_is_usable, names))
    tables = [name for name in usable if name.lower().endswith(_TABLES)] or usable or names
    if len(tables) != 1:
        raise InputError(
            f"The archive holds {listing(tables) or 'nothing'}. Unpack it and give one."
        )
    with _unpacking():
        stream = archive.open(tables[0])
    inner = _unpack(stream)
    if inner.startswith(ZIP) and not _is_workbook(_open_archive(inner)):
        raise InputError(f"The archive holds {tables[0]!r}. Unpack it first.")
    others = [name for name in names if name not in tables]
    return inner, ArchiveChoice(tables[0], others) if others else None


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except _DAMAGE + _DAMAGE_TO_PACKING:
        # The library's own error may quote the content, so it is neither repeated nor chained.
        raise InputError(
            Note(
                "damaged_file",
                "The archive is damaged or incomplete, or has a password. Download it again.",
            )
        ) from None
