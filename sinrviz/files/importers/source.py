"""The file that is being imported, as bytes, text, JSON or an archive, each decoded on demand."""

from __future__ import annotations

import io
import os
import re
import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePath
from typing import Any

from sinrviz.errors import InputError
from sinrviz.files.atomic import StrPath
from sinrviz.files.importers import limits
from sinrviz.files.importers.options import ImportOptions
from sinrviz.files.importers.tables.header import OWN_COLUMNS
from sinrviz.files.importers.text.decoding import decode
from sinrviz.files.importers.text.json_text import parse_json

ZIP = b"PK\x03\x04"
NUMPY = b"\x93NUMPY"
_HEAD_LENGTH = 200_000
_JSON = re.compile(r'(?:\s*+(?://|#)[^\n]*+)*+\s*+(?:\{|\[\s*+(?:[\[\]{"]|//|$))')
_XML = re.compile(r"<(?:[?!]|[\w:.-]++(?:\s++[\w:.-]++=|\s*+/>|>\s*+<))")
_COMMENT_OR_TAG = re.compile(r"<!--.*?(?:-->|\Z)|<(?:\w+:)?([\w.-]+)", re.DOTALL)
_CODE_FENCE = re.compile(r"\s*+```\w*+[ \t]*+(?=[\r\n])")


def read_file(path: StrPath) -> bytes:
    try:
        with open(path, "rb") as stream:
            limits.check_size(os.fstat(stream.fileno()).st_size)
            # A pipe or a device states no size.
            return stream.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from error
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


@dataclass
class Source:
    data: bytes
    name: str
    options: ImportOptions
    notes: list[str] = field(default_factory=list)
    encoding: str | None = None

    @property
    def suffix(self) -> str:
        """The file name's extension in lower case, without a final `.gz`."""
        return PurePath(self.name.lower().removesuffix(".gz")).suffix

    @cached_property
    def text(self) -> str:
        """The file as text, without any Markdown code fence that surrounds it.

        Removing the fence does not shift the line numbers.
        """
        text, self.encoding = decode(self.data, self.options.encoding, self.notes)
        if fence := _CODE_FENCE.match(text):
            text = "\n" * fence[0].count("\n") + text[fence.end() :].rstrip().removesuffix("```")
        if not text or text.isspace():
            raise InputError("the file is empty")
        return text

    @cached_property
    def head(self) -> str:
        """The first part of the file's text, which is used to detect its format."""
        if self.data.startswith((ZIP, NUMPY)):
            return ""
        head = self.text[:_HEAD_LENGTH].lstrip()
        # The ids in our own CSV may be any text, so they are no sign of anything.
        own = ",".join(OWN_COLUMNS)
        return own if head.startswith(own) else head.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def is_json(self) -> bool:
        return bool(_JSON.match(self.head))

    @cached_property
    def document(self) -> Any:
        return parse_json(self.text)

    @cached_property
    def root(self) -> str | None:
        """The name of the outermost XML element, in lower case, or None if the file is not XML."""
        if not _XML.match(self.head):
            return None
        return next((tag[1].lower() for tag in _COMMENT_OR_TAG.finditer(self.head) if tag[1]), "")

    @cached_property
    def members(self) -> list[str]:
        """The names of the files in a zip archive, or an empty list if this is no archive."""
        if not self.data.startswith(ZIP):
            return []
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                entries = archive.infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise InputError(f"the archive or workbook is damaged or cut short: {error}") from None
        # zipfile never gives more than the stated size, so a false one gains nothing.
        limits.check_unpacked(sum(entry.file_size for entry in entries))
        return [entry.filename for entry in entries]

    def member(self, name: str) -> bytes:
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                return archive.read(name)
        # zipfile lets through whatever its decompressors raise.
        except Exception as error:
            raise InputError(f"the archive or workbook is damaged: {str(error)[:200]}") from error
