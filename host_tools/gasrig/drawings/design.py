"""What both drawings share: the board file, its sums, and the tags of the parts that both show."""

from gasrig.board_files.rigs import RIGS
from gasrig.board_files.schema import BoardFile
from gasrig.common.text import Language
from gasrig.drawings import electrical_parts, gas_parts
from gasrig.drawings.parts_list import Part, PartsList
from gasrig.drawings.sheet import Sheet
from gasrig.drawings.sizing import Sizes


class Design:
    def __init__(self, board: BoardFile, language: Language) -> None:
        self.board = board
        self.language = language
        self.rig = RIGS[board.rig]
        self.sizes = Sizes(board)
        self.parts = PartsList()

    def sheet(self) -> Sheet:
        return Sheet(self.language)

    def sensor(self, name: str) -> str:
        return self.parts.add("B", gas_parts.sensor(self.sizes, name), name)

    def actuator(self, name: str) -> str:
        """The tag of what an output drives."""
        return self.parts.add(*self._actuator(name), name)

    def airflow_switch(self) -> str:
        return self.parts.add("S", gas_parts.AIRFLOW_SWITCH, "exhaust_running")

    def _actuator(self, name: str) -> tuple[str, Part]:
        sizes = self.sizes
        if name == "fan":
            return "M", gas_parts.duct(sizes)[2]
        letter, part = {
            "heater": ("E", electrical_parts.heater),
            "valve": ("Y", gas_parts.proportional_valve),
            "oil_valve": ("Y", gas_parts.oil_valve),
            "carrier": ("Y", gas_parts.carrier_controller),
            "exhaust": ("M", gas_parts.exhaust_fan),
            "oil": ("M", gas_parts.oil_pump),
        }.get(name, ("Y", gas_parts.solenoid_valve))
        return letter, part(sizes)
