"""Escaping a user's text for CSV, XML and HTML, so it is never read as formulas or tags."""

import re

# Apostrophes before a formula are matched too, so that adding one can always be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")
_PLAIN_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_XML_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    # A parser would turn these into spaces inside an attribute.
    | {character: f"&#{ord(character)};" for character in "'\t\n\r"}
)


def csv_text(text: str) -> str:
    """Prefix a text with an apostrophe if a spreadsheet would run it as a formula.

    CSV quoting is left to the caller.
    """
    return f"'{text}" if _is_formula(text) else text


def from_csv_text(cell: str) -> str:
    """Remove the leading apostrophe that stops spreadsheets from running a cell as a formula."""
    return cell[1:] if cell.startswith("'") and _is_formula(cell[1:]) else cell


def xml_characters(text: str) -> str:
    """Replace each character that XML forbids by a visible escape, such as `\\u0001`."""
    return _NOT_IN_XML.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def xml_text(text: str) -> str:
    """Escape a text for an element or a quoted attribute of XML or HTML."""
    return xml_characters(text).translate(_XML_ESCAPES)


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _PLAIN_NUMBER.fullmatch(text)
