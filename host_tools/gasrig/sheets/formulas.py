"""Works plain formulas out again, to tell a stored result that was never calculated or is stale."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from statistics import fmean

from openpyxl.utils import range_boundaries

from gasrig.sheets.shown import UNCALCULATED, Cell, Place

MOST_FORMULAS_TRIED = 2000
_LONGEST = 400
_MOST_CELLS = 200
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "AVERAGE": fmean,
    "MIN": min,
    "MAX": max,
    "ABS": lambda values: abs(values[0]),
}


def mark_uncalculated(
    cells: dict[Place, Cell], may_hold_placeholders: bool, as_displayed: bool
) -> None:
    """A formula whose result cannot be trusted stands in place of that result."""
    for place in _uncalculated(cells, may_hold_placeholders, as_displayed):
        if not cells[place].struck:
            cells[place] = Cell(f"={cells[place].formula or '…'}{UNCALCULATED}")


def add_formulas(
    cells: dict[Place, Cell], found: Mapping[Place, str], was_calculated: bool, as_displayed: bool
) -> None:
    """For a workbook whose library gives only the stored results."""
    # A program that cannot calculate stores nothing but zeros, or nothing at all.
    has_results = any(cells[place].number for place in found if place in cells)
    may_hold_placeholders = not (was_calculated or has_results)
    for place, formula in found.items():
        cell = cells.get(place, Cell(""))
        is_arithmetic = '"' not in formula and re.search("[-+*/]", formula)
        may_be_empty = not (may_hold_placeholders or is_arithmetic)
        if cell.number is not None or not (cell.text or cell.struck or may_be_empty):
            cells[place] = cell._replace(formula=formula)
    mark_uncalculated(cells, may_hold_placeholders, as_displayed)


def _uncalculated(
    cells: Mapping[Place, Cell], may_hold_placeholders: bool, as_displayed: bool
) -> set[Place]:
    def number_at(place: Place) -> float | None:
        return cells[place].number if place in cells else None

    found: list[Place] = []
    readers: dict[Place, list[Place]] = {}
    with_formula = [(place, cell) for place, cell in cells.items() if cell.formula is not None]
    for count, (place, cell) in enumerate(with_formula):
        wrong = None
        if count < MOST_FORMULAS_TRIED and cell.formula and not as_displayed:
            wrong = _disagrees(cell.formula, cell.number or 0, number_at)
            for each in _cells_read_by(cell.formula):
                readers.setdefault(each, []).append(place)
        is_placeholder = wrong is None and cell.number == 0 and may_hold_placeholders
        if wrong or is_placeholder or cell.number is None:
            found.append(place)
    for place in found:  # which grows by the formulas that rest on one
        found += readers.pop(place, ())
    return set(found)


def _cells_read_by(formula: str) -> Iterator[Place]:
    """Those of its own worksheet, if it reads no other."""
    if "!" not in formula:
        for name in re.findall(r"\b[A-Z]+[0-9]+(?:_[A-Z]+[0-9]+)?\b(?!\()", _as_python(formula)):
            yield from _range(name)


def _disagrees(
    formula: str, stored: float, number_at: Callable[[Place], float | None]
) -> bool | None:
    """None for a formula that is more than arithmetic on numbers."""

    def values(node: ast.expr) -> list[float]:
        match node:
            case ast.Constant(int(number) | float(number)):
                return [float(number)]
            case ast.Name(name):
                found = [number_at(each) for each in _range(name)]
                if found and None not in found:
                    return [each for each in found if each is not None]
            case ast.BinOp(left, sign, right):
                return [_OPERATORS[type(sign)](*values(left), *values(right))]
            case ast.UnaryOp(sign, operand):
                return [_OPERATORS[type(sign)](*values(operand))]
            case ast.Call(ast.Name(name), arguments):
                return [_FUNCTIONS[name]([each for part in arguments for each in values(part)])]
        raise ValueError(formula)

    try:
        if len(formula) > _LONGEST:
            return None
        node, slack = ast.parse(_as_python(formula), mode="eval").body, 0.0
        match node:
            case ast.Call(ast.Name("ROUND"), [inner, ast.Constant(int(places))]) if places < 16:
                node, slack = inner, 0.5 * 10.0**-places
        (value,) = values(node)
    except (SyntaxError, ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
        return None
    return not math.isclose(value, stored, rel_tol=1e-9, abs_tol=slack + 1e-9)


def _as_python(formula: str) -> str:
    plain = formula[:_LONGEST].upper().replace("$", "").replace(":", "_").strip()
    # Only these signs mean the same in both, and no others can reach the parser.
    return plain if re.fullmatch(r"[A-Z0-9_+\-*/(),. ]*", plain) else f"? {plain}"


def _range(name: str) -> list[Place]:
    if not re.fullmatch(r"[A-Z]{1,3}[0-9]{1,7}(_[A-Z]{1,3}[0-9]{1,7})?", name):
        return []
    left, top, right, bottom = (each or 0 for each in range_boundaries(name.replace("_", ":")))
    rows, columns = (range(min(ends) - 1, max(ends)) for ends in ((top, bottom), (left, right)))
    too_many = len(rows) * len(columns) > _MOST_CELLS
    return [] if too_many else [(row, column) for row in rows for column in columns]
