import re

import pytest
from PIL import Image
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument

from sinrviz.files import bundled
from sinrviz.gui.dialogs.manual import Manual
from sinrviz.gui.dialogs.manual_pages import page_html, page_titles

FILLER = "\n\n".join(f"Line {number}." for number in range(300))


@pytest.fixture
def manual(app, tmp_path, monkeypatch):
    """A small manual of our own, opened with F1."""
    (tmp_path / "docs").mkdir()
    for name, text in {
        "README.md": "# Home\n\n[deep](docs/b.md#the-far-end-κ) [out](https://example.org/) "
        "[code](docs/x.py) [source](scripts/dev.py)\n\n![film](docs/film.gif)\n\n"
        "| Page |\n|---|\n| [B](docs/b.md) |\n",
        "docs/a.md": "# A\n\nOne needle, R<sub>b</sub>, κ_s and `p_s`.",
        "docs/b.md": f"# B\n\nNeedle.\n\n{FILLER}\n\n## The `far` end: κ\n\n[a](a.md)\n\n{FILLER}",
        "docs/x.py": "if a <b> c: pass",
    }.items():
        (tmp_path / name).write_text(text, "utf-8")
    red, blue = (Image.new("RGB", (2000, 200), color) for color in ("red", "blue"))
    red.save(tmp_path / "docs/film.gif", save_all=True, append_images=[blue], duration=60, loop=0)
    (tmp_path / "resources").symlink_to(bundled.resource_path(""))
    monkeypatch.setattr(bundled, "_DATA", tmp_path.resolve())
    app.press("F1")
    return app.dialog(Manual)


def follow(app, manual, href):
    app.click(manual.view.viewport(), app.link_in(manual.view, href))


def test_links_anchors_the_list_and_the_history(app, manual):
    view, bar = manual.view, manual.view.verticalScrollBar()
    assert [manual.list.item(row).text() for row in range(3)] == ["Home", "B", "A"]
    assert not manual.back.isEnabled()
    follow(app, manual, "docs/b.md#the-far-end-%CE%BA")
    assert 0 <= view.cursorRect(view.document().find("far end")).top() < 40
    assert manual.list.currentItem().text() == "B"
    scrolled = bar.value()
    follow(app, manual, "a.md")
    assert "One needle, Rb, κs and p_s." in view.toPlainText()
    app.click(manual.back)
    assert (view.page.name, bar.value()) == ("b.md", scrolled)
    app.press("Alt+Left", on=manual)
    assert view.page.name == "README.md"
    app.click(manual.forward)
    assert (view.page.name, bar.value()) == ("b.md", scrolled)
    app.click(manual.list.viewport(), manual.list.visualItemRect(manual.list.item(0)).center())
    follow(app, manual, "docs/x.py")
    assert "if a <b> c: pass" in view.toPlainText()


def test_only_a_click_on_an_outside_link_opens_the_browser(app, manual, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: opened.append(url.toString()))
    app.hover(manual.view.viewport(), app.link_in(manual.view, "https://example.org/"))
    assert manual.message.text() == "https://example.org/"
    follow(app, manual, "scripts/dev.py")
    assert "not in the manual" in manual.message.text() and not opened
    follow(app, manual, "https://example.org/")
    assert opened == ["https://example.org/"] and manual.view.page.name == "README.md"


def test_find_goes_through_every_page_that_has_the_words(app, manual):
    def found():
        return manual.view.page.name, manual.view.textCursor().selectedText()

    app.press("Ctrl+F", on=manual)
    assert manual.search.hasFocus()
    app.type(manual.search, "needle")
    assert found() == ("b.md", "Needle") and manual.message.text() == "Found on 2 pages"
    assert [manual.list.isRowHidden(row) for row in range(3)] == [True, False, False]
    app.press("Return", on=manual)
    assert found() == ("a.md", "needle")
    app.click(manual.previous)
    assert found() == ("b.md", "Needle")
    app.type(manual.search, "haystack")
    assert manual.message.text() == "Not found" and manual.isVisible()


def test_an_animation_plays_fitted_to_the_width_and_the_page_follows_the_theme(app, manual):
    view = manual.view

    def pixel(x, y):
        return view.viewport().grab().toImage().pixelColor(x, y).name()

    top = view.cursorRect(view.document().find("\ufffc")).top()
    for color in ("#ff0000", "#0000ff", "#ff0000"):
        app.until(lambda color=color: pixel(100, top + 10) == color)
    manual.resize(manual.width() - 100, manual.height())
    app.settle()
    assert view.horizontalScrollBar().maximum() == 0
    assert pixel(3, 3) == "#ffffff"
    app.press("Ctrl+D")
    assert pixel(3, 3) == app.workspace.theme.field != "#ffffff"


def test_every_page_of_the_real_manual_has_its_pictures_and_anchors(app):
    app.press("F1")
    manual, pages = app.dialog(Manual), page_titles()
    assert len(pages) == 1 + len(list(bundled.manual_path("docs").glob("*.md")))
    html = {page: page_html(page) for page in pages}
    for page, text in html.items():
        manual.go_to(page)
        app.settle()
        assert manual.view.horizontalScrollBar().maximum() == 0, page
        for name in re.findall('<img src="([^"]+)"', text):
            kind = QTextDocument.ResourceType.ImageResource
            assert manual.view.document().resource(kind, QUrl(name)).width() > 100, (page, name)
        for url in map(QUrl, re.findall('href="([^"]*#[^"]+)"', text)):
            if url.isRelative():
                target = (page.parent / url.path()).resolve() if url.path() else page
                assert f'name="{url.fragment()}"' in html[target], (page, url)
