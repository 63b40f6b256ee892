"""A plain window with a text and a row of buttons, from Windows' own parts.

Python's embeddable package has no Tk. The window has a thread of its own, so dragging it or leaving
a question open delays nothing else.
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from ctypes import c_int, c_size_t, c_ssize_t, c_uint, c_void_p, c_wchar_p
from functools import cache
from typing import Any, NamedTuple

CLASS_NAME = "gasrig-console"

_CLOSE, _MAY_SESSION_END, _SESSION_ENDS, _SET_FONT, _COMMAND = 0x10, 0x11, 0x16, 0x30, 0x111
_FIRST_BUTTON = 100
_FRAME = 0x00CA0000  # a title bar that can minimise and close, and no resizing
_CHILD, _TAB_STOP, _PLAIN_TEXT = 0x50000000, 0x10000, 0x2080
_USUAL_PLACE, _SHOW, _DIALOG_COLOUR, _ARROW, _DOTS_AN_INCH = -0x80000000, 5, 16, 32512, 88
_WARNING, _IN_FRONT, _YES_OR_NO, _SECOND_IS_DEFAULT, _YES = 0x30, 0x50000, 0x4, 0x100, 6
_WIDTH, _HEIGHT, _MARGIN, _BUTTON_HEIGHT, _FONT_HEIGHT = 500, 220, 16, 34, 14  # at 96 dots an inch


class _WindowClass(ctypes.Structure):
    _fields_ = (
        ("style", c_uint),
        ("procedure", c_void_p),
        ("extra_bytes", c_int * 2),
        ("instance", c_void_p),
        ("icon", c_void_p),
        ("cursor", c_void_p),
        ("background", c_void_p),
        ("menu", c_wchar_p),
        ("name", c_wchar_p),
    )


class Actions(NamedTuple):
    buttons: Mapping[str, Callable[[], object]]  # by label
    close: Callable[[], None]  # the window itself stays until the program ends
    objection: Callable[[], str]  # why Windows should not shut down now, or nothing
    shutdown: Callable[[], None]  # Windows ends the program when this returns


@cache
def _library(name: str) -> Any:
    if sys.platform == "win32":
        return ctypes.WinDLL(name)
    raise OSError("This is for Windows only. Use `gasrig console`.")


def _call(library: str, function: str, *arguments: object) -> int:
    """With each number at a pointer's width, which suits both handles and 64-bit Windows."""
    native = getattr(_library(library), function)
    native.restype = c_ssize_t
    return int(native(*(c_ssize_t(e) if isinstance(e, int) else e for e in arguments)))


def _user(function: str, *arguments: object) -> int:
    return _call("user32", function, *arguments)


def warn(text: str, owner: int = 0) -> None:
    _library("user32").MessageBoxW(c_ssize_t(owner), text, "gasrig", _WARNING | _IN_FRONT)


class Window:
    def __init__(self, title: str, text: str, actions: Actions, icon_file: str = "") -> None:
        self._actions, self._label, self.handle = actions, 0, 0
        made = Future[None]()
        threading.Thread(target=self._run, args=(title, icon_file, made), daemon=True).start()
        made.result()
        self.show(text)

    def show(self, text: str) -> None:
        _user("SetWindowTextW", self._label, text)

    def flash(self) -> None:
        _user("FlashWindow", self.handle, 1)

    def confirm(self, question: str) -> bool:
        """Enter alone answers No."""
        style = _WARNING | _YES_OR_NO | _SECOND_IS_DEFAULT
        answer = _library("user32").MessageBoxW(c_ssize_t(self.handle), question, "gasrig", style)
        return bool(answer == _YES)

    def _run(self, title: str, icon_file: str, made: Future[None]) -> None:
        try:
            self._create(title, icon_file)
        except Exception as error:
            made.set_exception(error)
            return
        made.set_result(None)
        user, message = _library("user32"), (c_size_t * 8)()
        while user.GetMessageW(message, None, 0, 0) > 0:
            if not user.IsDialogMessageW(c_ssize_t(self.handle), message):  # Tab and Space
                user.TranslateMessage(message)
                user.DispatchMessageW(message)

    def _create(self, title: str, icon_file: str) -> None:
        _user("SetProcessDPIAware")
        scale = _library("gdi32").GetDeviceCaps(c_ssize_t(_user("GetDC", 0)), _DOTS_AN_INCH) / 96

        def dots(*lengths: int) -> list[int]:
            return [round(each * scale) for each in lengths]

        # 64-bit Windows has one calling convention, so this is also WINFUNCTYPE.
        kind = ctypes.CFUNCTYPE(c_ssize_t, c_ssize_t, c_uint, c_size_t, c_ssize_t)
        self._procedure = kind(self._receive)
        window_class = _WindowClass(
            procedure=ctypes.cast(self._procedure, c_void_p),
            icon=_call("shell32", "ExtractIconW", 0, icon_file, 0) if icon_file else 0,
            cursor=_user("LoadCursorW", 0, _ARROW),
            background=_DIALOG_COLOUR,
            name=CLASS_NAME,
        )
        _user("RegisterClassW", ctypes.byref(window_class))
        frame = (c_int * 4)(0, 0, *dots(_WIDTH, _HEIGHT))
        _user("AdjustWindowRect", frame, _FRAME, 0)
        place = (_USUAL_PLACE, _USUAL_PLACE, frame[2] - frame[0], frame[3] - frame[1])
        self.handle = _user("CreateWindowExW", 0, CLASS_NAME, title, _FRAME, *place, 0, 0, 0, 0)
        if not self.handle:
            raise OSError("Windows made no window.")
        font = _call("gdi32", "CreateFontW", *dots(-_FONT_HEIGHT), *[0] * 12, "Microsoft YaHei UI")

        def add(kind: str, text: str, style: int, number: int, *box: int) -> int:
            where = (*dots(*box), self.handle, number, 0, 0)
            part = _user("CreateWindowExW", 0, kind, text, _CHILD | style, *where)
            _user("SendMessageW", part, _SET_FONT, font, 0)
            return part

        top, buttons = _HEIGHT - _MARGIN - _BUTTON_HEIGHT, self._actions.buttons
        inner = (_MARGIN, _MARGIN, _WIDTH - 2 * _MARGIN, top - _MARGIN)
        self._label = add("STATIC", "", _PLAIN_TEXT, 0, *inner)
        step = (_WIDTH - _MARGIN) // len(buttons)
        for n, label in enumerate(buttons):
            box = (_MARGIN + n * step, top, step - _MARGIN, _BUTTON_HEIGHT)
            add("BUTTON", label, _TAB_STOP, _FIRST_BUTTON + n, *box)
        _user("ShowWindow", self.handle, _SHOW)

    def _receive(self, window: int, message: int, first: int, second: int) -> int:
        buttons = list(self._actions.buttons.values())
        if message == _COMMAND and 0 <= first - _FIRST_BUTTON < len(buttons):
            buttons[first - _FIRST_BUTTON]()
        elif message == _CLOSE:
            self._actions.close()
        elif message == _MAY_SESSION_END:
            if reason := self._actions.objection():
                _user("ShutdownBlockReasonCreate", window, reason)
            else:
                _user("ShutdownBlockReasonDestroy", window)
            return not reason
        elif message == _SESSION_ENDS and first:
            self._actions.shutdown()
        else:
            return _user("DefWindowProcW", window, message, first, second)
        return 0
