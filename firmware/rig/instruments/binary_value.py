"""From the bytes of a value, its status and its decimal places to a source's reading."""

from math import isfinite, log

from micropython import const

from rig.base.causes import Cause
from rig.drivers.binary_number import BYTE_ORDERS, byte_order, decode
from rig.drivers.errors import DeviceError
from rig.instruments.source import Source

_DOUBTED = const(-3)  # so many likely floats must follow one in the wrong byte order
_PROVEN = const(10)
_MOST_DECIMALS = const(6)


class BinaryValue:
    def __init__(self, source: Source) -> None:
        self.source = source
        self._trust = 0  # in its byte order

    def is_good(self, status: int | None) -> bool:
        config = self.source.config
        return status is None or bool(status & config["flag_mask"] == config.get("flag_good", 0))

    def take(self, data: bytes, status: int | None, decimals: int | None, at_ms: int) -> None:
        """`status` and `decimals` are None where the instrument sends none."""
        source = self.source
        config = source.config
        source.registers = data
        try:
            # The status comes first: an instrument that is not ready may send any bytes.
            if not self.is_good(status):
                raise DeviceError(Cause("flagged", "flagged its value"))
            if decimals and decimals > _MOST_DECIMALS:
                raise DeviceError(Cause("bad_decimals", "gives %d as its decimal places", decimals))
            value = decode(data, config["type"], byte_order(config))
            if config["type"] == "float32":
                if self._in_wrong_order(value):
                    return
            elif decimals:
                source.accept_number(value, at_ms, decimals, -decimals)
                return
            source.accept_number(value, at_ms, decimals)
        except DeviceError as error:
            source.reject(error.args[0])

    def _in_wrong_order(self, value: float) -> bool:
        """Jumbled bytes are mostly vast, or so small that they would pass for a sound zero."""
        source, trust = self.source, self._trust
        config = source.config
        scale = config.get("scale", 1)
        value *= scale
        if 1e-8 < abs(value) < 1e7 or not value:
            # Now and then they are neither, so a doubt lasts. Zero is zero in any order.
            self._trust = min(_PROVEN, trust + bool(value or trust < 0))
            source.glitches += trust < 0
            return trust < 0
        # Once the order is proven, a tiny number is a filter that decays to zero.
        if trust == _PROVEN or not isfinite(value):
            return False
        likely = []
        for order in BYTE_ORDERS:
            other = decode(source.registers, "float32", order) * scale
            fits = config["low"] <= other * config.get("factor", 1) <= config["high"]
            if 1e-3 < abs(other) < 1e6 and (fits or abs(value) < 1e-20):
                likely.append((not fits, abs(log(abs(other) / 10)), order))
        if likely:
            self._trust, order = _DOUBTED, min(likely)[2]
            source.reject(Cause("byte_order", "sends a float in another byte order (%s)", order))
        return bool(likely)
