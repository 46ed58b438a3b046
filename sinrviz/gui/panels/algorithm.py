"""The panel that shows the algorithm's code, and which line each node is at in the shown slot."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPoint, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent, QTextTable

from sinrviz.engine import Run
from sinrviz.gui.kit import widgets
from sinrviz.gui.kit.rich_text import paragraph, tinted
from sinrviz.gui.kit.wording import escaped, shortened, symbols_of
from sinrviz.gui.model.document.protocol_files import loaded_file
from sinrviz.gui.model.viewing import Viewing
from sinrviz.gui.model.workspace import Workspace
from sinrviz.gui.panels import algorithm_text as text
from sinrviz.gui.panels.algorithm_files import edit_protocol, new_protocol
from sinrviz.gui.panels.base import Panel
from sinrviz.gui.panels.report import Report
from sinrviz.network.radio import Ints
from sinrviz.protocols.listing import Listing

_CLICK = "Click a line to go to the next time that it acts, or Shift+click for the previous."


class Lines(Report):
    """The widget that shows the algorithm's code as an HTML table, one clickable row per line."""

    #: The row, and whether the user asks to go backwards.
    line_clicked = Signal(int, bool)
    resized = Signal()

    def __init__(self, viewing: Viewing) -> None:
        super().__init__(viewing)
        # The window's keys go on stepping after a click here.
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def _table(self) -> QTextTable | None:
        frames = self.document().rootFrame().childFrames()
        return next((frame for frame in frames if isinstance(frame, QTextTable)), None)

    def area_of(self, row: int) -> QRectF:
        """Return the rectangle, in viewport pixels, of the line of code with index `row`."""
        table = self._table()
        if table is None:
            return QRectF()
        block = table.cellAt(row, 2).firstCursorPosition().block()
        area = self.document().documentLayout().blockBoundingRect(block)
        return area.translated(0, -self.verticalScrollBar().value())

    def row_at(self, point: QPoint) -> int | None:
        table = self._table()
        cell = table.cellAt(self.cursorForPosition(point)) if table else None
        return cell.row() if cell and cell.isValid() else None

    def reveal(self, rows: list[int]) -> None:
        """Scroll to the first of `rows` (lines of code), unless any of them is already visible."""
        areas, height = [self.area_of(row) for row in rows], self.viewport().height()
        if areas and all(area.top() < 0 or area.bottom() > height for area in areas):
            bar = self.verticalScrollBar()
            bar.setValue(bar.value() + round(areas[0].center().y() - height / 2))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resized.emit()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (row := self.row_at(event.position().toPoint())) is not None:
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self.line_clicked.emit(row, shift or event.button() == Qt.MouseButton.RightButton)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)


class AlgorithmPanel(Panel):
    """The panel with the algorithm's code, and below it an explanation of the shown slot.

    The explanation has its own box, so that its changing length never moves the code.
    """

    def __init__(self, workspace: Workspace) -> None:
        shown = workspace.shown
        super().__init__(
            workspace,
            shown.story_changed,
            shown.playback.moved,
            workspace.selection.changed,
            workspace.settings_changed,
            workspace.display_changed,
            workspace.runner.changed,
        )
        self.workspace = workspace
        self.title = widgets.Line(tone="heading")
        self.lines, self.now = Lines(workspace), Report(workspace)
        self.now.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.new = widgets.button(
            "New protocol…",
            lambda: new_protocol(self, workspace),
            "Start an algorithm of your own from a template or an example, in your editor",
        )
        self.edit = widgets.button("Edit", self._edit, "Saving the file runs it again")
        top = widgets.row(self.title, self.edit, self.new)
        top.setStretch(0, 1)
        widgets.column(self, top, self.lines, self.now).setStretch(1, 1)
        self.lines.line_clicked.connect(self._step)
        self.lines.resized.connect(lambda: self.lines.reveal(self._focus_rows()))
        self.listing = Listing((), None)
        #: The mark beside each row where nodes are, and the rows that have just acted.
        self.marks: dict[int, str] = {}
        self.acted: list[int] = []
        self._origin: object = None
        self._revealed: object = None
        self._clicked_slot: int | None = None

    @property
    def _run(self) -> Run | None:
        story = self.workspace.shown.story
        return story.run if story else None

    def _selected_nodes(self, run: Run) -> Ints | None:
        nodes = self.workspace.selection.nodes_in(run.network)
        return np.array(nodes) if nodes else None

    def _update_listing(self) -> None:
        workspace, run = self.workspace, self._run
        origin = run or workspace.protocols.get(workspace.settings.algorithm)
        if origin is not self._origin:
            self._origin = origin
            self.listing = Listing.of(origin) if origin else Listing((), None)
            self.lines.symbols = symbols_of(self.listing.constants)
        if isinstance(origin, type):
            self.title.say(shortened(str(origin.title or origin.__name__), 80))
        else:
            self.title.say(shortened(origin.algorithm.title, 80) if origin else "Not loaded")
        self.edit.setVisible(loaded_file(workspace) is not None)

    def refresh(self) -> None:
        self._update_listing()
        workspace, run, theme = self.workspace, self._run, self.workspace.theme
        # The side panel's style sheet has already applied the magnification to the font.
        self.lines.ensurePolished()
        em = self.lines.fontInfo().pixelSize()
        self.marks, self.acted = {}, []
        if not self.listing.rows:
            words = self._hint(
                "This run was saved without its protocol's source."
                if run
                else "Load the protocol to see its source."
            )
        elif run:
            words = self._mark_and_explain(run, workspace.shown.slot)
        else:
            words = self._hint("Run the algorithm to see where each node is in it.")
        traceback = workspace.runner.traceback or (run.trace.traceback if run and run.trace else "")
        warning_paragraphs = (
            paragraph(tinted(escaped(f"⚠ {slip}"), theme.bad))
            for slip in (run.warnings if run else ())
        )
        words = "".join(warning_paragraphs) + words
        self.now.display((traceback and text.traceback_text(traceback, theme, em)) + words)
        self.now.setFixedHeight(
            min((20 if traceback else 9 if run else 3) * em, self.height() * 2 // 5)
        )
        most = run.network.n if run else 0
        table = text.table(self.listing, self.marks, self.acted, most, theme, em)
        self.lines.display(table + text.glossary(self.listing, theme))
        if (
            self._focus_rows(),
            em,
        ) != self._revealed and self._clicked_slot != workspace.shown.slot:
            self.lines.reveal(self._focus_rows())
        self._revealed = self._focus_rows(), em

    def _focus_rows(self) -> list[int]:
        """Return the rows of the algorithm's code listing that should stay scrolled into view.

        For a single selected node, these show where it has got to in the code. Otherwise they are
        the lines executed in this slot or, failing that, the lines at which nodes are waiting.
        """
        of_one = self.workspace.selection.single is not None
        return list(self.marks) if of_one or not self.acted else self.acted

    def _hint(self, words: str) -> str:
        return paragraph(tinted(words, self.workspace.theme.muted))

    def _mark_and_explain(self, run: Run, slot: int) -> str:
        """Return HTML that says where the nodes have got to in the code, and what they just did.

        This also updates the highlights of the code listing. `self.marks` gets the nodes' current
        lines, and `self.acted` gets the lines that they just executed.
        """
        listing, theme, nodes = self.listing, self.workspace.theme, self._selected_nodes(run)
        counts = listing.counts(run, slot, np.arange(run.network.n) if nodes is None else nodes)
        rows = np.flatnonzero(counts).tolist()
        if nodes is not None and len(nodes) == 1:
            node = int(nodes[0])
            self.marks = dict.fromkeys(rows, text.HERE)
            acts = listing.acts(run, listing.last_acted(run, slot, node), nodes)
            before = "".join(text.place_text(listing, row, run, node, slot, theme) for row in rows)
            after = ""
        else:
            self.marks = {row: f"{counts[row]:,}" for row in rows}
            acts = listing.acts(run, slot, nodes)
            whose = "nodes" if nodes is None else "selected nodes"
            before = ""
            after = self._hint(f"Blue numbers count the {whose} at each line. {_CLICK}")
        self.acted = [act.row for act, _ in acts]
        descriptions = (text.act_text(listing, act, count, run, slot, theme) for act, count in acts)
        return before + "".join(descriptions) + after

    def _step(self, row: int, backwards: bool) -> None:
        workspace, run, playback = self.workspace, self._run, self.workspace.shown.playback
        self._update_listing()
        if row >= len(self.listing.rows) or not (number := self.listing.rows[row].number):
            return
        if run is None:
            workspace.say("Run the algorithm first. A click then goes to where that line acts.")
            return
        playback.pause()
        nodes = self._selected_nodes(run)
        if found := self.listing.nearest(run, row, playback.slot, backwards, nodes):
            workspace.say("")
            self._clicked_slot = found[0]
            playback.seek(found[0])
            playback.landed.emit("note", found[1])
        else:
            whose = "" if nodes is None else " for the selection"
            way = (
                "earlier. A plain click looks ahead"
                if backwards
                else "later. Shift+click looks back"
            )
            workspace.say(f"The run has no act of line {number}{whose} {way}.")

    def _edit(self) -> None:
        if file := loaded_file(self.workspace):
            edit_protocol(self, file)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.schedule()
