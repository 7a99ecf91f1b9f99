"""From bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from rtwidgets.core.errors import InputError
from rtwidgets.core.notes import Note
from rtwidgets.readers.options import Guess

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 16
_WESTERN_PAGES = ("cp1252", "cp850", "mac_roman")
_OTHER_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"]
_OTHER_PAGES += ["cp866", "koi8_r", "cp932", "euc_jp", "gb18030", "big5", "cp949", "cp874"]
_WESTERN_LETTERS = dict.fromkeys("áãäåçèéêíîñóôõöúüß’\xa0", 1.0)
_WESTERN_LETTERS |= dict.fromkeys("àâæëïòøùûœ–—“”«»°ºª€", 0.95)  # rarer, to break ties
# The detector's score for implausible text runs from 0 to 1. Within this, two encodings tie.
_TIE = 0.02
_CONTROLS = re.compile(rb"[\x01-\x08\x0e-\x19\x1c-\x1f]")
_NON_ASCII_WORDS = re.compile(rb"[A-Za-z ]{0,20}(?:[\x80-\xff][\x40-\x7e ]{0,20})+")
# "surrogateescape" turns each byte that is not UTF-8 into one of these characters.
_STRAYS_AS_WESTERN = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(0x80, 0x100)
}


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, list[Note]]:
    """The text, and a note if its encoding had to be guessed."""
    notes = []
    if encoding := encoding or _marked(data):
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"There is no encoding called {encoding!r}.") from None
        except ValueError as error:
            place = f" at byte {error.start + 1:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(f"The file is not valid {encoding}{place}.") from None
    sample = data[:_SAMPLE_BYTES]
    if len(_CONTROLS.findall(sample)) > len(sample) / 50:
        raise InputError("The file is not text, a workbook or Parquet. Save the counts as CSV.")
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            text, encoding, rival = _decode_legacy(data)
            data = text.encode()
            notes.append(_note_on(encoding, rival))
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b"").removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notes


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:1000]
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if sample[offset::2].count(0) > 0.3 * len(sample) > 2 * sample[1 - offset :: 2].count(0):
            return encoding
    return None


def _decode_legacy(data: bytes) -> tuple[str, str, str | None]:
    """The text, its likeliest encoding, and another that fits about as well, if any does."""
    # Detectors are misled by columns of digits, so they see only the distinct foreign words.
    start = max(re.search(rb"[\x80-\xff]", data).start() - 20, 0)  # type: ignore[union-attr]
    words = dict.fromkeys(_NON_ASCII_WORDS.findall(data[start : start + 16 * _SAMPLE_BYTES]))
    sample = b"\n".join(words)[:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    stray = as_utf8.count("\ufffd")
    valid = sum(letter.lower() in _WESTERN_LETTERS for letter in as_utf8)
    if data.startswith(codecs.BOM_UTF8) or (valid >= stray and not re.search("\ufffd{2}", as_utf8)):
        text = data.decode(errors="surrogateescape").translate(_STRAYS_AS_WESTERN)
        return text, "UTF-8 with stray cp1252 letters", None
    shares = {page: _western_share(sample, page) for page in _WESTERN_PAGES}
    western = sorted(shares, key=shares.__getitem__, reverse=True)
    pages = [page for page in western if shares[page] == shares[western[0]]]
    if shares[western[0]] < 0.9 or re.search(rb"[\x80-\xff]{4}", sample):
        pages = _detected(sample) or western
    readings = {page: sample.decode(page, errors="replace") for page in pages}
    rival = next((page for page in pages if readings[page] != readings[pages[0]]), None)
    return data.decode(pages[0], errors="replace"), pages[0], rival


def _detected(sample: bytes) -> list[str]:
    """The code pages that fit best, with the likeliest first."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=_OTHER_PAGES))
    pages = [
        match.encoding
        for match in matches
        if match.chaos <= matches[0].chaos + _TIE and match.coherence >= matches[0].coherence - _TIE
    ]
    # A few names are too little for the detector. A wrong page seldom makes them look like names.
    if pages and not _is_cased(sample.decode(pages[0], errors="replace")):
        pages.sort(key=lambda page: not _looks_like_names(sample.decode(page, errors="replace")))
    return pages


def _is_cased(text: str) -> bool:
    letters = [letter for letter in text if letter.isalpha() and not letter.isascii()]
    return all(letter.islower() or letter.isupper() for letter in letters)


def _looks_like_names(text: str) -> bool:
    """Whether every word in another script is a capital letter and then small letters."""
    words = [word for word in text.split() if not word.isascii()]
    return all(w.isalpha() and w.istitle() and len(w) > 2 and min(w) > "\x7f" for w in words)


def _note_on(encoding: str, rival: str | None) -> Note:
    on_page = "If names look wrong, save the file as UTF-8."
    if rival is None:
        words, in_python = f"The text was read as {encoding}.", "If names look wrong, set encoding."
        return Note("encoding_detected", words, in_python=in_python, on_page=on_page)
    return Guess(
        "encoding_guessed",
        f"The text was read as {encoding}, but it could as well be {rival}.",
        in_python=f"If names look wrong, set encoding={rival!r}, or another encoding.",
        on_page=on_page,
    )


def _western_share(sample: bytes, page: str) -> float:
    text = sample.decode(page, errors="replace")
    plausible = [
        _WESTERN_LETTERS.get(letter.lower(), 0) * (not (letter.isupper() and before.islower()))
        for before, letter in zip(" " + text, text, strict=False)
        if not letter.isascii()
    ]
    return sum(plausible) / max(len(plausible), 1)
