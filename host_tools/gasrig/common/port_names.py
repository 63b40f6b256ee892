"""How a job names a port: one of the board's, or one of the PC's."""

import re
import unicodedata

from gasrig.common.errors import BadValueError
from gasrig.common.text import Text

NETWORK_SCHEMES = ("socket://", "listen://")
_COM = re.compile(r"(?:\\\\\.\\)?(COM\d{1,3}):?", re.IGNORECASE)
_NETWORK = re.compile(r"(socket|tcp|listen)://([\w.-]+|\[[0-9a-f:.]+\]):(\d{1,5})/?", re.I | re.A)
_FORMS = Text(
    'a port is one of the board\'s, such as "serial1", or the PC\'s: "COM3", "/dev/ttyUSB0",'
    ' "socket://HOST:PORT" or "listen://ADDRESS:PORT".',
    '端口可以是控制板的串口（例如 "serial1"），也可以是电脑的端口："COM3"、"/dev/ttyUSB0"、'
    '"socket://主机地址:端口号" 或 "listen://本机地址:端口号"。',
)


def checked_port(typed: str) -> str:
    """In its usual spelling."""
    name = unicodedata.normalize("NFKC", typed).strip()
    if com := com_port(name):
        return com
    if (network := _NETWORK.fullmatch(name)) and 0 < int(network[3]) < 65536:
        return f"{network[1].lower().replace('tcp', 'socket')}://{network[2]}:{int(network[3])}"
    if not name.isprintable() or not name or (":" in name and not name.startswith("/")):
        raise BadValueError(_FORMS)
    return name


def com_port(typed: str) -> str | None:
    """As Windows lists it, however it was typed."""
    com = _COM.fullmatch(unicodedata.normalize("NFKC", typed).strip())
    return com[1].upper() if com else None


def on_pc(port: str) -> bool:
    """Whether a port's name is one of the computer's, and not of the rig's."""
    return bool(_COM.fullmatch(port)) or port.startswith(("/", "\\\\", *NETWORK_SCHEMES))


def host_and_number(port: str) -> tuple[str, int]:
    """Splits a socket:// or listen:// port into its host and its number."""
    host, _, number = port.partition("://")[2].rpartition(":")
    return host.strip("[]"), int(number)
