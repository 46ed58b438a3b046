"""Keeping track of a user's work, apart from what the window itself takes to be unsaved."""

import json

from sinrviz.files.network_file import network_to_text


def as_text(network_file):
    """The content of a network file, spelled in one way."""
    return json.dumps(json.loads(network_file), sort_keys=True)


class WorkLedger:
    """After each step, work must be in a file, discarded by the user, or still in an autosave."""

    def __init__(self, app):
        self.app, self.document = app, app.workspace.document
        #: The work as it was opened or last saved, as it is now, and as the user last discarded it.
        self.safe = self.latest = self.work()
        self.discarded = None
        #: The network that undoing everything must lead to.
        self.start = app.network
        self.replacements = 0
        self._lost = []
        self.document.changed.connect(self._changed)
        self.document.saved.connect(self._saved)
        app.workspace.settings_changed.connect(self._changed)
        load = app.window.files._load

        def watched_load(new):
            if self.latest not in (self.safe, self.discarded):
                self._lost.append(self.latest)
            load(new)
            self.safe = self.latest = self.work()
            self.start, self.discarded = app.network, None
            self.replacements += 1

        app.window.files._load = watched_load

    def work(self):
        """Trying algorithms and seeds on a network that has no file is no work."""
        settings, path = self.app.workspace.settings, self.document.path
        return self.document.committed.parts, settings if path else settings.overrides or None, path

    def discard(self):
        self.discarded = self.latest

    def check(self):
        assert not self._lost, "a document with unsaved work was replaced without asking"
        assert self.latest[2] == self.safe[2], "the document has lost or changed its file"
        if self.latest[0] != self.safe[0] or self.latest[1] not in (self.safe[1], None):
            assert self.app.window.isWindowModified(), "quitting would not ask"
            wanted, path = self._file_text(), self.app.window.autosave.path
            self.app.until(lambda: path.exists() and as_text(path.read_bytes()) == wanted)

    def _file_text(self):
        return as_text(network_to_text(self.app.workspace.network_to_save()))

    def _changed(self):
        self.latest = self.work()

    def _saved(self):
        assert as_text(self.document.path.read_bytes()) == self._file_text()
        self.safe = self.latest = self.work()
