"""The register's plain files, under names that Windows takes."""

import hashlib
import re
import stat
from pathlib import Path

from gasrig.common.spelling import printable

DATABASE = "register.sqlite3"
SEAL = "seal.txt"
PENDING = ".pending"
RECORDS = "records"
CERTIFICATES = "certificates"
BACKUPS = "backups"

_LONGEST_PART = 40  # Windows allows 260 characters to a whole path
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.I)


def sha256(content: bytes) -> str:
    """Gives the hash of a file's content, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def safe_name(typed: str, longest: int = _LONGEST_PART) -> str:
    """Turns typed text into part of a file name that Windows accepts too."""
    name = re.sub(r'[<>:"/\\|?*]', "_", printable(typed)).encode()[: 2 * longest]
    short = name.decode(errors="ignore")[:longest].strip(". ") or "_"
    return f"_{short}" if _DEVICE.match(short) else short


def protect(path: Path) -> None:
    """Against Excel's Save. It stops nobody who means to change the file."""
    path.chmod(stat.S_IMODE(path.stat().st_mode) & ~0o222)
