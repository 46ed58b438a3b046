"""Turn a file's bytes into text: unpack gzip, and detect the encoding."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress

from sinrviz.errors import InputError
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import AmbiguousImport
from sinrviz.phrases import shown

_SAMPLE = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)", re.IGNORECASE)
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 874, 932, 949)),
    *("gb18030", "big5", "koi8_r"),
]
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


def gunzip(data: bytes) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None
    limits.check_unpacked(len(data))
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> tuple[str, str]:
    """Decode bytes, detecting the encoding if none is given. Return the text and the encoding."""
    encoding = encoding or _encoding_by_mark(data) or _guess_encoding(data, notes)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise AmbiguousImport(
            f"line {line}: byte 0x{data[error.start]:02X} is not valid {encoding}; "
            "mend it, or name the encoding with --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"{shown(encoding)} is not a text encoding; see --encoding") from None
    sample = text[:_SAMPLE]
    if len(re.findall("[\x00-\x08\x0e-\x19]", sample)) > 20 + len(sample) // 20:
        raise InputError("this is binary data, not a format that sinrviz reads")
    # DOS editors end a file with Ctrl-Z.
    return text.lstrip("\ufeff").removesuffix("\x1a"), encoding


def numbered_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield (number, line) for each line, counting from 1. Line endings are kept."""
    limits.check_lines(max(text.count("\n"), text.count("\r")))
    for number, match in enumerate(_LINE.finditer(text), 1):
        if match.end() - match.start() > limits.MAX_LINE_LENGTH:
            raise InputError(
                f"line {number} is longer than the limit of {limits.MAX_LINE_LENGTH:,} characters"
            )
        yield number, match[0]


def _encoding_by_mark(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and Latin letters in UTF-16 leave every second byte zero.
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _guess_encoding(data: bytes, notes: list[str]) -> str:
    # Valid UTF-8 outranks a declaration, which editors leave as it was when they save.
    if _decodes(data, "utf-8"):
        return "utf-8"
    declared = _DECLARED.match(data[:300])
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    start = re.search(rb"[\x80-\xff]", data)
    first = data.rfind(b"\n", 0, start.start() if start else 0) + 1
    lines = data[first : first + _SAMPLE].splitlines()
    foreign = [line for line in lines if not line.isascii()]
    sample = b"\n".join(foreign)
    as_utf8 = sample.decode(errors="replace")
    damaged = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", as_utf8)) > 2 * damaged:
        return "utf-8"  # With a damaged byte, which decoding then points at.
    encoding = _code_page(data, sample)
    notes.append(
        f"The text is not UTF-8 and was read as {encoding}; if names look wrong, give --encoding."
    )
    return encoding


def _code_page(data: bytes, sample: bytes) -> str:
    # A few lone accents are too little for statistics, and are most often Western European.
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        for guess in from_bytes(sample, cp_isolation=_CODE_PAGES):
            if _decodes(data, guess.encoding):
                return guess.encoding
    return "cp1252" if _decodes(data, "cp1252") else "latin-1"


def _decodes(data: bytes, encoding: str) -> bool:
    with suppress(UnicodeDecodeError):
        data.decode(encoding)
        return True
    return False
