"""Colors and fonts, for the screen and for print."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from sinrviz.files.bundled import resource_path


@dataclass(frozen=True)
class Theme:
    name: str
    canvas: str
    window: str
    field: str
    border: str
    text: str
    muted: str
    accent: str
    link: str
    one_way: str
    region: str
    good: str
    bad: str
    highlight: str
    #: In a figure with a font size in points, the pixel size of all text. Otherwise 0.
    text_size: int = 0

    @property
    def dark(self) -> bool:
        return self.name == "dark"

    @property
    def grey(self) -> bool:
        """Whether this is the greyscale theme, where shapes, dashes and hatching replace hues."""
        return self.name == "grey"

    def size(self, usual: int) -> int:
        """Return the text size to use: `text_size` if it is set, or else `usual`."""
        return self.text_size or usual

    def tone(self, color: str) -> str:
        """Return `color` converted to grey if this is the greyscale theme, or else unchanged."""
        return QColor(*[round(255 * _lightness(color))] * 3).name() if self.grey else color


LIGHT = Theme(
    name="light",
    canvas="#fbfcfd",
    window="#f0f2f5",
    field="#ffffff",
    border="#d3d8df",
    text="#1c2430",
    muted="#5d6878",
    accent="#1766c4",
    link="#8b95a5",
    one_way="#d47c00",
    region="#4a7fc1",
    good="#007a5e",
    bad="#c8283c",
    highlight="#8a3fc7",
)
DARK = Theme(
    name="dark",
    canvas="#14181f",
    window="#1e232c",
    field="#171b23",
    border="#363e4b",
    text="#e4e8ee",
    muted="#9aa5b5",
    accent="#62a8ff",
    link="#6f7b8d",
    one_way="#ffb23e",
    region="#6c9fe0",
    good="#3fd0a6",
    bad="#ff7080",
    highlight="#c792ff",
)
PRINT = replace(LIGHT, name="print", canvas="#ffffff", text="#000000", muted="#444444")
GREY = Theme(
    name="grey",
    canvas="#ffffff",
    window="#f2f2f2",
    field="#ffffff",
    border="#d4d4d4",
    text="#000000",
    muted="#444444",
    accent="#222222",
    link="#8c8c8c",
    one_way="#707070",
    region="#777777",
    good="#000000",
    bad="#000000",
    highlight="#555555",
)
#: In the grey theme, all node colors share this fill and differ only in their numbers.
GREY_FILL = "#d6d6d6"
THEMES = {theme.name: theme for theme in (LIGHT, DARK, PRINT, GREY)}

# From the color-blind-safe schemes of Okabe and Ito and of Paul Tol, without their ambers, which
# would be taken for one-way links.
_FILLS = (
    *("#0072b2", "#f0e442", "#009e73", "#cc79a7", "#88ccee", "#882255"),
    *("#999933", "#5544aa", "#99ddbb", "#cc3311", "#ffaabb", "#225555"),
)


@cache
def fill_color(rank: int) -> str:
    """Return the node color at index `rank` of an endless palette, as "#rrggbb"."""
    if rank < len(_FILLS):
        return _FILLS[rank]
    return QColor.fromHslF(rank * 0.381966 % 1, 0.55, (0.36, 0.55, 0.76)[rank % 3]).name()


def _lightness(name: str) -> float:
    color = QColor(name)
    return 0.299 * color.redF() + 0.587 * color.greenF() + 0.114 * color.blueF()


def ink_on(fill: str) -> str:
    return "#141414" if _lightness(fill) > 0.55 else "#ffffff"


def faded(color: str, alpha: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(alpha)
    return result


def font(pixels: int, bold: bool = False) -> QFont:
    """Return the application's font, sized in pixels so that it is alike on all devices."""
    result = QFont(QApplication.font().family())
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result


def palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    result = QPalette(QColor(theme.window), QColor(theme.window))
    for color, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.field, (role.Base, role.ToolTipBase)),
        (theme.window, (role.AlternateBase,)),
        (theme.window if theme.dark else theme.field, (role.Button,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (ink_on(theme.accent), (role.HighlightedText,)),
        (theme.muted, (role.PlaceholderText,)),
    ):
        for part in roles:
            result.setColor(part, QColor(color))
    for part in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, part, faded(theme.muted, 0.6))
    return result


def style_sheet(theme: Theme) -> str:
    t = theme
    tint = faded(t.accent, 0.18).name(QColor.NameFormat.HexArgb)
    return f"""
        QToolBar {{ border: none; background: {t.window}; spacing: 2px; padding: 3px; }}
        QToolBar#main {{ border-bottom: 1px solid {t.border}; }}
        QToolBar#rail {{ border-right: 1px solid {t.border}; }}
        QToolBar#rail QToolButton {{ font-size: 11px; min-width: 54px; }}
        QToolBar::separator {{ background: {t.border}; width: 1px; margin: 5px 6px; }}
        QToolButton {{ border: none; border-radius: 5px; padding: 4px; }}
        QToolButton::menu-indicator {{ image: none; }}
        QToolButton:hover {{ background: {t.border}; }}
        QToolButton:checked {{ background: {tint}; }}
        QToolButton#run {{ background: {t.accent}; color: {ink_on(t.accent)}; font-weight: bold;
                           padding: 4px 10px; min-width: 66px; }}
        QSplitter::handle {{ background: {t.border}; }}
        QStatusBar {{ border-top: 1px solid {t.border}; }}
        QStatusBar::item {{ border: none; }}
        QLineEdit {{ border: 1px solid {t.border}; border-radius: 4px; padding: 2px 3px;
                     background: {t.field}; }}
        QLineEdit:focus {{ border-color: {t.accent}; }}
        QCheckBox::indicator:unchecked {{ border: 1px solid {t.link}; border-radius: 2px;
                                          background: {t.field}; width: 12px; height: 12px; }}
        QCheckBox::indicator:checked {{ border: 1px solid {LIGHT.accent}; border-radius: 2px;
                                        background: {LIGHT.accent}; width: 12px; height: 12px;
                                        image: url("{resource_path("check.svg").as_posix()}"); }}
        QTextBrowser {{ border: none; background: {t.window}; }}
        QTableView, QTreeView, QListView {{ border: 1px solid {t.border}; }}
        QHeaderView::section {{ background: {t.window}; color: {t.muted}; border: none;
                                border-bottom: 1px solid {t.border}; padding: 3px 5px; }}
        QTabWidget::pane {{ border: none; border-top: 1px solid {t.border}; }}
        QTabBar::tab {{ padding: 6px 16px; color: {t.muted}; background: transparent;
                        border-bottom: 2px solid transparent; }}
        QTabBar::tab:selected {{ color: {t.text}; border-bottom-color: {t.accent}; }}
        QToolTip {{ color: {t.text}; background: {t.field}; border: 1px solid {t.border};
                    padding: 4px; }}
        QLabel#toast {{ background: {t.field}; border: 1px solid {t.muted}; border-radius: 6px; }}
        QLabel[tone="muted"] {{ color: {t.muted}; }}
        QLabel[tone="bad"] {{ color: {t.bad}; }}
        QLabel[tone="good"] {{ color: {t.good}; }}
        QLabel[tone="heading"] {{ font-weight: bold; }}
    """
