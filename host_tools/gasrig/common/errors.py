"""Expected failures. A front end shows their texts, and never a traceback."""

import errno
from collections.abc import Sequence
from pathlib import Path

from gasrig.common.text import AND, Text

_SYSTEM_REASONS = {
    errno.ENOENT: Text("No such file or directory", "文件或文件夹不存在"),
    errno.EACCES: Text("Permission denied", "没有访问权限，或文件正被其他程序占用"),
    errno.EPERM: Text("Operation not permitted", "不允许此操作"),
    errno.EEXIST: Text("File exists", "文件已存在"),
    errno.EISDIR: Text("Is a directory", "这是文件夹，不是文件"),
    errno.ENOTDIR: Text("Not a directory", "路径中有一级不是文件夹"),
    errno.ENOTEMPTY: Text("Directory not empty", "文件夹不是空的"),
    errno.ENOSPC: Text("No space left on device", "磁盘空间不足"),
    errno.EFBIG: Text("File too large", "文件过大"),
    errno.EROFS: Text("Read-only file system", "磁盘是只读的"),
    errno.ENAMETOOLONG: Text("File name too long", "文件名或路径过长"),
    errno.EINVAL: Text("Invalid argument", "名称或参数无效"),
    errno.ELOOP: Text("Too many levels of symbolic links", "链接的层数过多"),
    errno.EMFILE: Text("Too many open files", "打开的文件过多"),
    errno.EIO: Text("Input/output error", "读写错误"),
    errno.EBUSY: Text("Device or resource busy", "设备正被占用"),
    errno.ENODEV: Text("No such device", "设备不存在"),
    errno.EPIPE: Text("Broken pipe", "对方已关闭连接"),
    errno.ETIMEDOUT: Text("Connection timed out", "连接超时"),
    errno.ECONNREFUSED: Text("Connection refused", "对方拒绝连接"),
    errno.ECONNRESET: Text("Connection reset by peer", "连接被对方断开"),
    errno.EHOSTUNREACH: Text("No route to host", "无法连通对方主机"),
    errno.ENETUNREACH: Text("Network is unreachable", "网络不通"),
    errno.EADDRINUSE: Text("Address already in use", "该端口已被占用"),
    errno.EADDRNOTAVAIL: Text("Cannot assign requested address", "本机没有该地址"),
}
_HELD_BY = Text("It is open in {program}", "文件正被 {program} 占用")
_HELD = Text(
    "It is open in another program, probably {likely}", "文件正被其他程序占用，可能是{likely}"
)
_SPREADSHEET = Text("Excel or WPS", " Excel 或 WPS")
_VIEWER = Text("a picture viewer", "看图软件")
_LIKELY_HOLDERS = {
    **dict.fromkeys((".xlsx", ".xls", ".ods", ".csv"), _SPREADSHEET),
    **dict.fromkeys((".png", ".svg"), _VIEWER),
    ".pdf": Text("a PDF reader or a preview pane", " PDF 阅读器或预览窗格"),
}
_BACKGROUND = Text("a virus scanner or a backup", "杀毒软件或备份软件")


class GasrigError(Exception):
    """Something outside the user's input went wrong. The message names the cause and the fix."""

    exit_status = 1

    def __init__(self, *texts: Text) -> None:
        self.texts = tuple(map(Text.of, texts))  # a user's program may raise it with plain strings
        self.text = Text("\n", "\n").join(self.texts)
        super().__init__(self.text.en)


class InputError(GasrigError):
    """A file or argument is wrong. `faults` holds every fault found, each naming its place."""

    exit_status = 2

    def __init__(self, *faults: Text) -> None:
        super().__init__(*faults)
        self.faults = tuple(each.en for each in self.texts)


class BadValueError(ValueError):
    """One value is wrong. Whoever knows its place turns this into an InputError."""

    def __init__(self, text: Text) -> None:
        super().__init__(text.en)
        self.text = text


class HeldError(PermissionError):
    """Another program keeps a file open. `programs` is empty if the system cannot name it."""

    def __init__(self, path: Path, programs: Sequence[str] = ()) -> None:
        super().__init__(errno.EACCES, "held by another program", str(path))
        self.programs = programs


def system_reason(error: OSError) -> Text:
    """What the operating system says, as a clause."""
    if isinstance(error, HeldError):
        if error.programs:
            return _HELD_BY.format(program=AND.join(error.programs))
        suffix = Path(error.filename).suffix.lower()
        return _HELD.format(likely=_LIKELY_HOLDERS.get(suffix, _BACKGROUND))
    said = error.strerror or str(error)
    return _SYSTEM_REASONS.get(error.errno or 0, Text(said, f"系统错误（{said}）"))
