"""Opens the ports that a plan's sources need, importing only the protocols in use."""

import sys

from rig.board.hardware import Hardware
from rig.instruments.source import Port, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# What each `via` imports.
_MODULES = {
    "4-20mA": "instruments.analogue_port",
    "modbus": "instruments.modbus_port instruments.binary_value drivers.binary_number"
    " drivers.modbus drivers.modbus_ascii",
    "frame": "instruments.frame_port instruments.binary_value drivers.binary_number drivers.frames",
    "ascii": "instruments.ascii_port instruments.spikes drivers.ascii_line drivers.ascii_words"
    " drivers.lines",
    "hj212": "instruments.hj212_port drivers.hj212",
}


def _unload_unused_protocols(sources: list[Source]) -> None:
    """Frees the heap that a trial, or an earlier run, took for other protocols."""
    used = " ".join(_MODULES.get(source.config["via"], "") for source in sources).split()
    for name in " ".join(_MODULES.values()).split():
        if name not in used and "rig." + name in sys.modules:
            del sys.modules["rig." + name]
            package, module = name.split(".")
            delattr(sys.modules["rig." + package], module)


def open_ports(
    sources: list[Source],
    hardware: Hardware,
    open_line: "Callable[[dict[str, Any]], Any] | None" = None,
) -> list[Port]:
    if sys.implementation.name == "micropython":  # a PC has room, and other threads may use them
        _unload_unused_protocols(sources)
    ports: list[Port] = []
    for source in sources:
        if source.config["via"] == "board":
            from rig.instruments.board_port import BoardPort

            ports.append(BoardPort(source, hardware.sensors[source.config["sensor"]]))
    analogue = [source for source in sources if source.config["via"] == "4-20mA"]
    if analogue:
        from rig.instruments.analogue_port import AnaloguePort

        ports.append(AnaloguePort(analogue, hardware))
    for name in sorted({source.config["port"] for source in sources if "port" in source.config}):
        sharing = [source for source in sources if source.config.get("port") == name]
        config = sharing[0].config
        uart = (open_line or hardware.open_line)(config)
        if config.get("framing") == "ascii":
            from rig.drivers.modbus_ascii import ModbusAscii

            uart = ModbusAscii(uart)
        if config["via"] == "modbus":
            from rig.instruments.modbus_port import ModbusPort

            ports.append(ModbusPort(sharing, uart))
        elif config["via"] == "ascii":
            from rig.instruments.ascii_port import AsciiPort

            ports.append(AsciiPort(sharing, uart))
        elif config["via"] == "frame":
            from rig.instruments.frame_port import FramePort

            ports.append(FramePort(sharing, uart))
        else:
            from rig.instruments.hj212_port import Hj212Port

            ports.append(Hj212Port(sharing, uart))
    return ports
