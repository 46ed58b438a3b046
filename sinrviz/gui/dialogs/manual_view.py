"""The widget that shows one page of the manual, with pictures shrunk to fit its width."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import (
    QFontDatabase,
    QHideEvent,
    QImage,
    QMovie,
    QResizeEvent,
    QShowEvent,
    QTextDocument,
)
from PySide6.QtWidgets import QApplication, QTextBrowser

from sinrviz.gui.dialogs.manual_pages import page_html, page_style
from sinrviz.gui.kit.theme import Theme

_MARGIN = 20
#: Running text is read more easily when it is larger than a control's.
_TEXT_SIZE = 1.15
_PICTURE = QTextDocument.ResourceType.ImageResource


class PageView(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Page of the manual")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.page = Path()
        self._pictures: dict[str, QImage] = {}
        self._movies: list[QMovie] = []

    def display(self, page: Path, theme: Theme) -> None:
        for movie in self._movies:
            movie.stop()
            movie.deleteLater()
        self.page, self._pictures, self._movies = page, {}, []
        size = QApplication.font().pointSizeF() * _TEXT_SIZE
        self.setStyleSheet(f"QTextBrowser {{ background: {theme.field}; font-size: {size:g}pt; }}")
        code_font = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        self.document().clear()
        self.document().setDefaultStyleSheet(page_style(theme, code_font))
        self.document().setDocumentMargin(_MARGIN)
        self.setHtml(page_html(page))

    def centre_match(self) -> None:
        """Scroll the current search match towards the middle if it is near the top or bottom."""
        if self.textCursor().hasSelection():
            bar, height = self.verticalScrollBar(), self.viewport().height()
            if not height * 0.1 < (top := self.cursorRect().top()) < height * 0.8:
                bar.setValue(bar.value() + top - height // 3)

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        url = QUrl(name)
        path = self.page.parent / url.path()
        if not url.isRelative() or (image := QImage(str(path))).isNull():
            return None
        if path.suffix == ".gif" and url.toString() not in self._pictures:
            movie = QMovie(str(path), parent=self)
            movie.frameChanged.connect(partial(self._show_frame, url, movie))
            self._movies.append(movie)
            movie.start()
        self._pictures[url.toString()] = image
        return self._scaled_to_fit(image)

    def _show_frame(self, url: QUrl, movie: QMovie, number: int) -> None:
        self.document().addResource(_PICTURE, url, self._scaled_to_fit(movie.currentImage()))
        self.viewport().update()

    def _scaled_to_fit(self, image: QImage) -> QImage:
        """Return the image shrunk to fit the page's width, using smooth scaling."""
        # A picture may stand in a list, which indents it.
        room = self.viewport().width() - 2 * _MARGIN - round(self.document().indentWidth()) - 2
        width = max(min(image.width(), room), 1)
        ratio = self.devicePixelRatioF()
        fitted = image.scaledToWidth(
            round(width * ratio), Qt.TransformationMode.SmoothTransformation
        )
        fitted.setDevicePixelRatio(ratio)
        return fitted

    def resizeEvent(self, event: QResizeEvent) -> None:
        bar, reading = self.verticalScrollBar(), self.cursorForPosition(QPoint(0, 0))
        top = self.cursorRect(reading).top()
        for name, image in self._pictures.items():
            self.document().addResource(_PICTURE, QUrl(name), self._scaled_to_fit(image))
        super().resizeEvent(event)
        if bar.value():
            bar.setValue(bar.value() + self.cursorRect(reading).top() - top)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        for movie in self._movies:
            movie.setPaused(False)

    def hideEvent(self, event: QHideEvent) -> None:
        for movie in self._movies:
            movie.setPaused(True)
