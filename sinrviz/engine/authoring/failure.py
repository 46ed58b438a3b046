"""Reporting an exception in a user's code, with the line of the user's file that caused it."""

import inspect
import sysconfig
import traceback
from pathlib import Path
from typing import Any

from sinrviz.engine.authoring.constants import Known
from sinrviz.engine.authoring.values import encodable
from sinrviz.errors import InputError
from sinrviz.parsing import gc_paused
from sinrviz.phrases import shown

_NOT_THE_USERS = (
    str(Path(__file__).parents[2]),
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    "<",
)
_MOST_CHARACTERS = 50_000


class Interrupted(BaseException):
    """Raised inside a user's code to stop it when it hangs, as in an endless loop.

    It derives from BaseException, so that the user's `except Exception` cannot swallow it.
    """

    def __str__(self) -> str:
        return "it was stopped here, as it did not return"


#: What counts as a failure of a user's code.
USERS_ERRORS = (Exception, SystemExit, Interrupted)


class BadResult(ValueError):
    """Raised when a user's function returns an unusable value.

    The error is reported at the line on which that function is defined.
    """

    def __init__(self, function: Any, wanted: str, result: object) -> None:
        name = getattr(function, "__name__", "the function")
        super().__init__(f"{name} must return {wanted}, not {shown(result)}")
        self.code = getattr(inspect.unwrap(function), "__code__", None)


class ProtocolError(InputError):
    """A user's Python code failed outside a simulation, as when a protocol file is being loaded."""

    traceback = ""

    @classmethod
    def of(cls, error: BaseException) -> "ProtocolError":
        made = cls(describe_failure(error))
        made.traceback = whole_traceback(error)
        return made


@gc_paused()
def whole_traceback(error: BaseException) -> str:
    """Format an exception's traceback, leaving out the frames before the user's own code."""
    report = traceback.TracebackException.from_exception(error)
    own = [not frame.filename.startswith(_NOT_THE_USERS) for frame in report.stack]
    if True in own or isinstance(error, SyntaxError | BadResult):
        del report.stack[: [*own, True].index(True)]
    return encodable("".join(report.format()))[-_MOST_CHARACTERS:]


def describe_failure(error: BaseException) -> str:
    """Describe an exception, with the deepest line of the user's own code that led to it."""
    if isinstance(error, SyntaxError) and error.filename:
        place = f"{error.filename}, line {error.lineno}"
        return f"{place}: SyntaxError: {error.msg}\n    {(error.text or '').strip()}"
    what = f"{type(error).__name__}: {' '.join(str(error).splitlines())}"
    if isinstance(error, AttributeError) and isinstance(error.obj, Known) and error.name:
        known = ", ".join(vars(error.obj))
        what = f"AttributeError: a node does not know {error.name!r}; it knows {known}"
    if not (frame := _users_frame(error)):
        return what
    return f"{frame.filename}, line {frame.lineno}, in {frame.name}: {what}\n    {frame.line}"


def kind_of_failure(error: BaseException) -> str:
    """Return a key for grouping exceptions that have the same type and come from the same line."""
    frame = _users_frame(error)
    return f"{type(error).__name__} in {frame and (frame.name, frame.lineno)}"


def _users_frame(error: BaseException) -> traceback.FrameSummary | None:
    """Return the innermost frame of an exception's traceback that is in the user's own code.

    If there is no such frame, return the innermost frame of all, or None if there is no traceback.
    """
    if isinstance(error, BadResult) and (code := error.code):
        return traceback.FrameSummary(code.co_filename, code.co_firstlineno, code.co_name)
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
    return (own or frames)[-1] if frames else None
