"""The computer's side of the line protocol. docs/link.md describes it."""

import json
import secrets
from binascii import crc32
from typing import Any

from gasrig.common.causes import cause_text
from gasrig.common.spelling import printable
from gasrig.common.text import Text
from gasrig.device.errors import RefusedError, SilenceError
from gasrig.device.ports import Port

PROTOCOL_VERSION = 1
_LONGEST_REPLY_BYTES = 16384
_KEPT_NOISE_BYTES = 2048
_TAGS = 1_000_000
_UNTAGGED = b"#0"  # answers a request that arrived damaged, and so was not carried out
_MOST_SENDINGS = 3
_CONTINUED = b"\\"
_GO_ON = b"+"

Fields = dict[str, Any]


def frame(body: bytes) -> bytes:
    return body + f" *{crc32(body):08x}\n".encode()


def cause_in(fields: Fields, key: str) -> Text:
    """The cause that the firmware gave under `key`, by the code that it put beside it."""
    return one_line(cause_text(str(fields.get(key)), fields.get(f"{key}_code")))


def one_line(text: Text) -> Text:
    """Makes a board's text safe to print on one line."""
    return Text(printable(text.en), printable(text.zh))


class Link:
    def __init__(self, port: Port) -> None:
        self.port = port
        # A reply to an earlier program's request may still be on its way.
        self._tag = secrets.randbelow(_TAGS)
        self._partial = self._joined = self._unsent = b""
        self._piece_bytes = 0  # until a hello says that the board takes pieces
        self.noise = b""  # the latest bytes, whatever they were: a REPL shows itself here

    def request(self, command: str, arguments: Fields, timeout_s: float) -> Fields:
        for _ in range(_MOST_SENDINGS):
            self.send(command, arguments)
            reply = self.reply(timeout_s)
            if reply is not None:
                if command == "hello":
                    self._piece_bytes = reply.get("piece_bytes", 0)
                return reply
        raise SilenceError(
            Text(
                f"Requests reach the board on {self.port.name} damaged. Try another USB cable.",
                f"发往 {self.port.name} 上控制板的请求在传输中出错。请换一根 USB 线。",
            )
        )

    def send(self, command: str, arguments: Fields) -> None:
        self._tag = self._tag % _TAGS + 1
        if self._piece_bytes and command != "hello":
            arguments = arguments | {"pieces": True}
        text = json.dumps(arguments, ensure_ascii=False, separators=(",", ":"))
        self.noise = self._joined = b""
        # The first line ending closes whatever another program left unfinished.
        self._unsent = b"\n" + frame(f"#{self._tag} {command} {text}".encode(errors="replace"))
        self._send_piece()

    def _send_piece(self) -> None:
        count = self._piece_bytes or len(self._unsent)
        piece, self._unsent = self._unsent[:count], self._unsent[count:]
        self.port.write(piece + _CONTINUED + b"\n" if self._unsent else piece)

    def reply(self, timeout_s: float) -> Fields | None:
        """The reply to the last request, or None if the board could not read that request."""
        until_s, damaged = self.port.now_s() + timeout_s, False
        while self.port.now_s() < until_s and not self.echoed:
            for tag, verdict, content in self._receive():
                if tag == _UNTAGGED:
                    # It may be about another program's leftovers, with our reply still to come.
                    until_s, damaged = min(until_s, self.port.now_s() + timeout_s / 2), True
                elif tag == b"#%d" % self._tag:
                    if verdict != b"ok":
                        raise RefusedError(
                            cause_in(content, "message"), content.get("message_code")
                        )
                    return content
        if damaged:
            return None
        raise SilenceError(
            Text(
                f"The board on {self.port.name} does not answer. Check its cable, and try again.",
                f"{self.port.name} 上的控制板无应答。请检查连线后重试。",
            )
        )

    @property
    def echoed(self) -> bool:
        """Whether a REPL is there: it shows what it is sent, and the firmware never does."""
        _, found, rest = self.noise.partition(b"#%d " % self._tag)
        return bool(found) and b"{" in rest and not rest.startswith((b"ok ", b"error "))

    def wait_for(self, text: bytes, timeout_s: float) -> bool:
        until_s = self.port.now_s() + timeout_s
        while text not in self.noise and self.port.now_s() < until_s:
            self._receive()
        return text in self.noise

    def _receive(self) -> list[tuple[bytes, bytes, Fields]]:
        data = self.port.read()
        self.noise = (self.noise + data)[-_KEPT_NOISE_BYTES:]
        *lines, partial = (self._partial + data).split(b"\n")
        self._partial = partial[:_LONGEST_REPLY_BYTES]
        return [reply for reply in map(self._take, lines) if reply]

    def _take(self, line: bytes) -> tuple[bytes, bytes, Fields] | None:
        line, self._joined = self._joined + line, b""
        if line == _GO_ON and self._unsent:
            self._send_piece()
        # Only our own reply is asked to go on, or two pieces could be in flight at once.
        elif line.endswith(_CONTINUED) and line.startswith(b"#%d " % self._tag):
            self._joined = line[:-1][:_LONGEST_REPLY_BYTES]
            self.port.write(_GO_ON + b"\n")
            return None
        return _parse(line)


def _parse(line: bytes) -> tuple[bytes, bytes, Fields] | None:
    line = line.strip()
    if frame(line[:-10]) != line + b"\n":
        return None
    try:
        tag, verdict, text = line[:-10].split(b" ", 2)
        content = json.loads(text.decode(errors="replace"))
    except (ValueError, RecursionError):
        return None
    sound = verdict in (b"ok", b"error") and isinstance(content, dict)
    return (tag, verdict, content) if sound else None
