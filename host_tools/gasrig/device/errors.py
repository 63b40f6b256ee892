"""What can go wrong between the computer and a board."""

from gasrig.common.errors import GasrigError
from gasrig.common.text import Text


class PortError(GasrigError):
    """The port cannot be opened, or has gone."""


class SilenceError(GasrigError):
    """The port is open, and nothing sound comes back."""


class RefusedError(GasrigError):
    """The board understood, and said no."""

    def __init__(self, reason: Text, coded: object = None) -> None:
        """`coded` is the firmware's `[code, figure, ...]`."""
        super().__init__(Text(f"The board refuses: {reason.en}.", f"控制板拒绝执行：{reason.zh}。"))
        self.reason = reason
        self.code = coded[0] if isinstance(coded, list) and coded else None
