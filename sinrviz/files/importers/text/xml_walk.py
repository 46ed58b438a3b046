"""Walk through XML element by element, without building its tree or expanding entities."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat
from xml.parsers.expat import errors

from sinrviz.errors import InputError
from sinrviz.files.importers import limits

_CHUNK = 1 << 22

# Called with the lower-case names of the open elements, outermost first, without their prefixes.
OnStart = Callable[[list[str], dict[str, str], int], None]
OnEnd = Callable[[list[str], str], None]


def walk(text: str, on_start: OnStart, on_end: OnEnd) -> None:
    """Parse XML, calling `on_start(path, attributes, line)` and `on_end(path, text)` per element.

    `path` lists the lower-case names of the open elements, outermost first.
    """
    parser = expat.ParserCreate()
    path: list[str] = []
    texts: list[list[str]] = []
    # XML allows nothing before its declaration, but people leave blank lines there.
    body = text.lstrip()
    lines_above = text.count("\n", 0, len(text) - len(body))
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        path.append(tag.rpartition(":")[2].lower())
        texts.append([])
        limits.check_nesting(len(path))
        limits.check_values(count)
        on_start(path, attributes, parser.CurrentLineNumber + lines_above)

    def end(tag: str) -> None:
        on_end(path, "".join(texts.pop()))
        path.pop()

    def refuse_entity(*details: object) -> None:
        raise InputError(
            f"line {parser.CurrentLineNumber + lines_above}: the XML has an entity of its own, "
            "and sinrviz does not expand entities"
        )

    parser.buffer_text = True
    parser.specified_attributes = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = lambda characters: texts[-1].append(characters)
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    try:
        for first in range(0, len(body), _CHUNK):
            parser.Parse(body[first : first + _CHUNK], False)
        parser.Parse("", True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        cut_short = problem in (errors.XML_ERROR_NO_ELEMENTS, errors.XML_ERROR_UNCLOSED_TOKEN)
        raise InputError(
            f"broken XML at line {error.lineno + lines_above}, column {error.offset + 1}: {problem}"
            + ("; the file may be cut short" if cut_short else "")
        ) from None
    except UnicodeError:
        raise InputError("the XML is not valid Unicode; check --encoding") from None
