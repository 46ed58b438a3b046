"""Listing the manual's pages, and converting their Markdown to HTML that Qt can show."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from sinrviz.files.bundled import manual_path
from sinrviz.gui.kit.theme import Theme
from sinrviz.gui.kit.wording import escaped, subscripted


def page_titles() -> dict[Path, str]:
    """Map the path of each page of the manual to its title, in reading order.

    The README comes first, then the pages listed in the README's table, and then the rest.
    """
    readme = manual_path("README.md")
    rows = "\n".join(re.findall(r"^\|.*", readme.read_text("utf-8"), re.MULTILINE))
    linked_pages = [manual_path(name) for name in re.findall(r"\]\((docs/[^)#]+\.md)", rows)]
    pages = sorted(manual_path("docs").glob("*.md"))
    ordered = [readme, *(page for page in linked_pages if page in pages), *pages]
    return {page: _title(page) for page in ordered}


def _title(page: Path) -> str:
    heading = re.search(r"^# (.+)", page.read_text("utf-8"), re.MULTILINE)
    return heading[1].replace("`", "") if heading else page.stem


def page_html(page: Path) -> str:
    """Convert a Markdown page to HTML. Any other file is shown as a code listing."""
    text = page.read_text("utf-8", errors="replace")
    if page.suffix != ".md":
        return f"<h1>{escaped(page.name)}</h1>{_listing(text)}"
    markdown = MarkdownIt("commonmark").enable("table")
    used: Counter[str] = Counter()

    def heading(renderer: Any, tokens: Any, at: int, *_: Any) -> str:
        # The anchors are named as GitHub names them, so that one link serves both.
        words = "".join(
            part.content for part in tokens[at + 1].children if part.type in ("text", "code_inline")
        )
        name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
        anchor = f"{name}-{used[name]}" if used[name] else name
        used[name] += 1
        return f'<{tokens[at].tag}><a name="{anchor}"></a>'

    def paragraph(renderer: Any, tokens: Any, at: int, *rest: Any) -> str:
        # The spacing of lines is a share of their height, which would leave a gap under a picture.
        if any(part.type == "image" for part in tokens[at + 1].children):
            tokens[at].attrSet("class", "picture")
        return renderer.renderToken(tokens, at, *rest)

    markdown.add_render_rule("heading_open", heading)
    markdown.add_render_rule("paragraph_open", paragraph)
    markdown.add_render_rule("text", lambda _, tokens, at, *rest: subscripted(tokens[at].content))
    for kind in ("fence", "code_block"):
        markdown.add_render_rule(kind, lambda _, tokens, at, *rest: _listing(tokens[at].content))
    return markdown.render(text).replace("<table>", '<table class="grid" cellpadding="5">')


def _listing(code: str) -> str:
    """Return `code` as HTML. It is put in a one-cell table, as Qt pads only table cells."""
    cell = f"<td><pre>{escaped(code.rstrip())}</pre></td>"
    return f'<table class="listing" width="100%" cellpadding="8"><tr>{cell}</tr></table>'


def page_style(theme: Theme, code_font: str) -> str:
    return f"""
        a {{ color: {theme.accent}; text-decoration: none; }}
        h1, h2, h3 {{ margin-top: 20px; margin-bottom: 6px; }}
        h1 {{ margin-top: 0; }}
        p, li {{ line-height: 120%; }}
        p {{ margin-top: 8px; margin-bottom: 8px; }}
        p.picture {{ line-height: 100%; }}
        li {{ margin-bottom: 3px; }}
        code, pre {{ font-family: "{code_font}", monospace; }}
        code {{ background-color: {theme.window}; }}
        pre {{ white-space: pre-wrap; margin: 0; font-size: small; }}
        table {{ margin-top: 6px; margin-bottom: 10px; }}
        table.listing {{ background-color: {theme.window}; }}
        table.grid {{ border-collapse: collapse; }}
        table.grid td, table.grid th {{ border: 1px solid {theme.border}; }}
        th {{ background-color: {theme.window}; text-align: left; }}
    """
