"""A real headless Chromium, steered through the pipe of its DevTools protocol."""

import json
import os
import select
import subprocess
import time
from pathlib import Path

from scripts.dev import browser

# Chromium itself must ask the network for nothing either.
_FLAGS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update", "--remote-debugging-pipe"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
_PATIENCE = 120


class Browser:
    def __init__(self, profile: Path):
        flags = [*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * (os.geteuid() == 0)]
        # Chromium reads from descriptor 3, and writes to 4.
        shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 >/dev/null 2>&1', "sh"]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
        self.process = subprocess.Popen([*shell, browser(), *flags], **pipes)
        self.events, self._unread, self._calls, self._session = [], b"", 0, {}
        page = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", **page, flatten=True)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.call(f"{domain}.enable")

    def close(self):
        with self.process:
            self.process.stdin.write(b'{"id": 0, "method": "Browser.close"}\0')
            self.process.wait(_PATIENCE)

    def call(self, method, **params):
        self._calls += 1
        request = {"id": self._calls, "method": method, "params": params, **self._session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        while (message := self._message()).get("id") != self._calls:
            self.events.append(message)
        assert "error" not in message, message
        return message["result"]

    def _message(self):
        while b"\0" not in self._unread:
            assert select.select([self.process.stdout], [], [], _PATIENCE)[0], "Chromium is silent"
            more = self.process.stdout.read(2**20)
            assert more, "Chromium has ended"
            self._unread += more
        text, _, self._unread = self._unread.partition(b"\0")
        return json.loads(text)

    def value(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        return answer["result"].get("value")

    def text(self, id_):
        return self.value(f"document.getElementById('{id_}')?.textContent")

    def wait(self, condition):
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            assert not self.errors and time.monotonic() < deadline, self.errors
            time.sleep(0.05)

    def open(self, url, width=1280, height=800):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 600}
        self.call("Emulation.setDeviceMetricsOverride", **size)
        self.call("Page.navigate", url="about:blank")
        self.wait(lambda: self.text("count") is None)
        self.call("Page.navigate", url=url)
        self.wait(lambda: self.text("count"))

    def press(self, key, code=0, text=""):
        for kind in ("keyDown", "keyUp"):
            self.call(
                "Input.dispatchKeyEvent", type=kind, key=key, windowsVirtualKeyCode=code, text=text
            )

    def box(self, id_):
        return self.value(f"document.getElementById('{id_}').getBoundingClientRect().toJSON()")

    def click(self, id_, across=0.5, down=0.5, while_held=lambda: None):
        self.click_in(self.box(id_), across, down, while_held)

    def click_link(self, words, while_held=lambda: None):
        """Click the first link of the report that has these words."""
        link = f"[...report.querySelectorAll('a')].find((a) => a.text == {json.dumps(words)})"
        self.value(f"{link}.scrollIntoView({{block: 'center'}})")
        self.click_in(self.value(f"{link}.getClientRects()[0].toJSON()"), while_held=while_held)

    def click_in(self, box, across=0.5, down=0.5, while_held=lambda: None):
        place = {"x": box["x"] + across * box["width"], "y": box["y"] + down * box["height"]}
        event = {**place, "button": "left", "clickCount": 1}
        self.call("Input.dispatchMouseEvent", type="mousePressed", **event)
        while_held()
        self.call("Input.dispatchMouseEvent", type="mouseReleased", **event)

    def _of_kind(self, *methods):
        return [event["params"] for event in self.events if event.get("method") in methods]

    @property
    def errors(self):
        """All that the page has logged or thrown."""
        return self._of_kind(
            "Log.entryAdded", "Runtime.consoleAPICalled", "Runtime.exceptionThrown"
        )

    @property
    def requests(self):
        return [sent["request"]["url"] for sent in self._of_kind("Network.requestWillBeSent")]
