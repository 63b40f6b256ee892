"""A board file as an electrical schematic, a gas path and a list of parts."""

from typing import Any, NamedTuple

from gasrig.board_files.schema import BoardFile
from gasrig.common.text import Language, Text
from gasrig.drawings.design import Design
from gasrig.drawings.gas_path import gas_path
from gasrig.drawings.page import as_svg
from gasrig.drawings.parts_list import PartsList
from gasrig.drawings.schematic import schematic
from gasrig.drawings.sheet import Sheet

TITLES = {
    "schematic.svg": Text("Electrical schematic", "电气原理图"),
    "gas-path.svg": Text("Gas path", "气路图"),
    "parts.csv": Text("Parts list", "零部件清单"),
}


class Drawings(NamedTuple):
    name: str
    schematic: Sheet
    gas_path: Sheet
    parts: PartsList

    def files(self) -> dict[str, bytes]:
        """By the names in TITLES."""
        sheets = {"schematic.svg": self.schematic, "gas-path.svg": self.gas_path}
        pages = {file: as_svg(sheet, TITLES[file], self.name) for file, sheet in sheets.items()}
        return pages | {"parts.csv": self.parts.as_csv(self.schematic.language)}


def draw(definition: dict[str, Any], language: Language) -> Drawings:
    """Gives a board definition's schematic, gas path and parts list."""
    design = Design(BoardFile.model_validate(definition), language)
    return Drawings(design.board.name, schematic(design), gas_path(design), design.parts)
