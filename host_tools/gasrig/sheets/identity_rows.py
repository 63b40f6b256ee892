"""The rows that say what a sheet is: its version and its specification."""

from collections.abc import Sequence

from gasrig.common.errors import BadValueError, InputError
from gasrig.common.spelling import DID_YOU_MEAN, quoted
from gasrig.common.text import AND, Text, sentences
from gasrig.model.labels import Labels
from gasrig.model.specification import Catalogue, Specification
from gasrig.sheets import names
from gasrig.sheets.cells import parse_quantity
from gasrig.sheets.faults import Faults
from gasrig.sheets.rows import SHEET_VERSION, Row


def _named(rows: Sequence[Row], name: str) -> list[Row]:
    return [row for row in rows if row.cell(1) and names.STRUCTURE.find(row.cells[0]) == name]


def check_version(rows: Sequence[Row], faults: Faults) -> None:
    """A newer sheet may mean something else by every row, so nothing more is read of it."""
    for row in _named(rows, names.VERSION):
        try:
            version = parse_quantity(row.cell(1)).value
            if version > SHEET_VERSION:
                raise BadValueError(
                    Text(
                        f"the sheet is of version {version}, and this gasrig reads up to version"
                        f" {SHEET_VERSION}. Install a newer gasrig.",
                        f"表格版本为 {version}，此 gasrig 最高只能读取版本 {SHEET_VERSION}。"
                        "请安装新版 gasrig。",
                    )
                )
            if version not in range(1, SHEET_VERSION + 1):
                raise BadValueError(
                    Text(f"there is no sheet version {version}.", f"没有 {version} 这个表格版本。")
                )
        except BadValueError as error:
            faults.add(row, 1, error.text)
            raise faults.error() from None


def find_specification(rows: Sequence[Row], catalogue: Catalogue, faults: Faults) -> Specification:
    labels = names.labels_of(rows)
    found = None
    for row in _named(rows, names.SPEC):
        try:
            name = catalogue.resolve(row.cell(1)).name
        except InputError as error:
            faults.add(row, 1, error.text)
            continue
        if found not in (None, name):
            message = Text(
                "{label} is {name} here, but {found} above. A sheet holds one.",
                "{label}在此处为 {name}，上文却是 {found}。一张表格只能用一种规范。",
            )
            label = names.label_of(row, names.SPEC, labels)
            faults.add(row, 1, message.format(label=label, name=name, found=found))
        found = found or name
    if found is None and not faults:
        _refuse_unnamed(rows, labels, catalogue, faults)
    if found is None or faults:
        raise faults.error()
    return catalogue[found]


def _refuse_unnamed(
    rows: Sequence[Row], labels: Labels, catalogue: Catalogue, faults: Faults
) -> None:
    listed = AND.join(catalogue)
    for row in rows:
        if names.STRUCTURE.find(row.cells[0]) == names.SPEC:
            message = Text(
                "{label} is blank. Enter one of {listed}.", "{label}未填写。请填写 {listed} 之一。"
            )
            faults.add(row, 1, message.format(label=labels[names.SPEC], listed=listed))
            return
    for row in rows[:20]:
        nearest = names.STRUCTURE.nearest(row.cells[0], cutoff=0.7)
        if nearest and names.STRUCTURE.find(nearest) == names.SPEC and row.cell(1):
            message = Text("{typed} is not a name.", "表格中没有{typed}这一项。")
            message = message.format(typed=quoted(row.cells[0]))
            faults.add(row, 0, sentences(message, DID_YOU_MEAN.format(name=nearest)))
    message = Text(
        "no row names the specification. Start the sheet with a row such as {row}, for one of"
        " {listed}. Or fill in a blank form (`gasrig template`).",
        "表格没有指明校准规范。请在开头添加一行，如{row}，可选 {listed}。也可使用空白表格填写"
        "（`gasrig template`）。",
    )
    faults.add_general(
        message.format(row=labels.row(names.SPEC, next(iter(catalogue))), listed=listed)
    )
