"""What a person sees in a workbook is what is read, in each kind of file."""

import io
import struct
import zipfile
from decimal import Decimal

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

import gasrig
from gasrig.common.errors import BadValueError, InputError
from gasrig.sheets.cells import parse_time
from gasrig.sheets.reader import read_rows
from gasrig.workflows.analyze import load_record
from host_tools.sheets import test_saved_files
from host_tools.sheets.test_workbooks import (
    CALCULATED,
    DETECTOR,
    SHEET,
    cells_of,
    edit,
    repacked,
)

# A list is a cell's runs, each with its look. A tuple is a whole cell that is struck through.


def xlsx(rows, hidden_rows=(), hidden_columns=()):
    fonts = {"s": InlineFont(strike=True), "sup": InlineFont(vertAlign="superscript")}
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row, column, value, look in placed(rows):
        if isinstance(value, list):
            value = CellRichText(*(TextBlock(fonts[k], text) if k else text for text, k in value))  # noqa: PLW2901
        book.active.cell(row + 1, column + 1, value).font = Font(strike=look)
    for row in hidden_rows:
        book.active.row_dimensions[row + 1].hidden = True
    for column in hidden_columns:
        book.active.column_dimensions[get_column_letter(column + 1)].hidden = True
    book.save(content)
    return content.getvalue()


def xls(rows, hidden_rows=(), hidden_columns=()):
    fonts = {"": "", "s": "struck_out on", "sup": "escapement superscript"}
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for row, column, value, look in placed(rows):
        if isinstance(value, list):
            sheet.write_rich_text(row, column, [(t, xlwt.easyfont(fonts[k])) for t, k in value])
        else:
            sheet.write(row, column, value, xlwt.easyxf("font: struck_out on" * look))
    for line in (*map(sheet.row, hidden_rows), *map(sheet.col, hidden_columns)):
        line.hidden = True
    book.save(content)
    return content.getvalue()


def marked_up(rows, hidden_rows, hidden_columns, hide, column, line, cell):
    columns = "".join(column.format(hide * (n in hidden_columns)) for n in range(12))
    lines = (
        line.format(hide * (n in hidden_rows), "".join(cell(*e[2:]) for e in placed([cells])))
        for n, cells in enumerate(rows)
    )
    return columns + "".join(lines)


def tagged(value, run):
    runs = value if isinstance(value, list) else [(value, "")]
    return "".join(run.format(text=text, k=k) if k else str(text) for text, k in runs)


def ods(rows, hidden_rows=(), hidden_columns=()):
    def cell(value, look):
        kind = '"string"' if isinstance(value, str | list) else f'"float" office:value="{value}"'
        text = tagged(value, '<text:span text:style-name="{k}">{text}</text:span>')
        return (
            f'<table:table-cell table:style-name="{"s" * look}" office:value-type={kind}>'
            f"<text:p>{text}</text:p></table:table-cell>"
        )

    parts = ("<table:table-column {}/>", "<table:table-row {}>{}</table:table-row>", cell)
    table = marked_up(rows, hidden_rows, hidden_columns, 'table:visibility="collapse"', *parts)
    spaces = (f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style"))
    styles = (
        f'<style:style style:name="{k}"><style:text-properties style:text-{look}/></style:style>'
        for k, look in (("s", 'line-through-style="solid"'), ("sup", 'position="super 58%"'))
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {' '.join(spaces)}>{''.join(styles)}"
            f'<table:table table:name="a">{table}</table:table></office:document-content>',
        }
    )


def page(rows, hidden_rows=(), hidden_columns=()):
    def cell(value, look):
        style = "text-decoration: line-through" * look
        return f"<td style='{style}'>{tagged(value, '<{k}>{text}</{k}>')}"

    parts = ("style='display:none'", "<col {}>", "<tr {}>{}", cell)
    return f"<html><table>{marked_up(rows, hidden_rows, hidden_columns, *parts)}".encode()


def xml_2003(rows, hidden_rows=(), hidden_columns=()):
    def cell(value, look):
        text = tagged(value, "<{k}>{text}</{k}>")
        return f'<Cell ss:StyleID="{"s" * look}"><Data ss:Type="String">{text}</Data></Cell>'

    parts = ('ss:Hidden="1"', "<Column {}/>", "<Row {}>{}</Row>", cell)
    style = '<Style ss:ID="s"><Font ss:StrikeThrough="1"/></Style>'
    table = marked_up(rows, hidden_rows, hidden_columns, *parts)
    return f"<?xml version='1.0'?><Workbook>{style}<Table>{table}</Table></Workbook>".encode()


def placed(rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            is_struck = isinstance(cell, tuple)
            yield row, column, cell[0] if is_struck else cell, is_struck


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "sheet").write_bytes(content)
        return tmp_path / "sheet"

    return write


@pytest.fixture(params=[xlsx, xls, ods, page, xml_2003])
def saved(request, write):
    return lambda *rows, **hidden: write(request.param([*DETECTOR, *rows], **hidden))


def readings(record):
    return [[str(each) for each in series.readings] for series in record.blocks[0].series]


def test_a_struck_digit_is_left_out(saved):
    """The mean of 19.1, 18.6 and 18.9 is 18.87, which is 1.1 under 20."""
    path = saved(["error", 20, [("19.", ""), ("9", "s"), ("1", "")], 18.6, 18.9])
    assert gasrig.analyze(path).results[0].reported == "-1.1"
    [note] = load_record(path).warnings
    assert note.en.startswith('row 4, column C: "9" is struck through')


def test_a_struck_row_and_a_struck_last_reading_are_left_out(saved):
    struck = [(each,) for each in ("error", 20, 1.5, 2.5, 3.5)]
    record = load_record(saved(struck, ["error", 20, 19.1, 18.6, 18.9, (25.5,)]))
    assert (readings(record), len(record.warnings)) == ([["19.1", "18.6", "18.9"]], 2)


def test_hidden_rows_and_columns_are_left_out(saved):
    rows = (["error", 50, 1.5, 2.5, 3.5], ["error", 20, 19.1, 25.5, 18.6, 18.9])
    record = load_record(saved(*rows, hidden_rows=[0, 3], hidden_columns=[3, 9]))
    assert readings(record) == [["19.1", "18.6", "18.9"]]
    assert [each.en for each in record.warnings] == [
        "Hidden rows were left out: 4.",
        "Hidden columns were left out: D.",
    ]


@pytest.mark.parametrize(
    ("row", "hidden", "said"),
    [
        (["error", 20, 19.1, 25.5, "x", 18.9], [3], 'row 4, column E: "x" is not a number'),
        (["error", 20, 19.1, (25.5,), 18.9], [], r'(?s)"25.5" is struck.*column D: reading 2'),
        ([("error",), 20, 19.1, 18.6, 18.9], [], "row 4, column A: the name is struck"),
        (["error", 20, [("19", ""), ("1", "sup")], 18.6, 18.9], [], '"19¹" is not a number'),
    ],
)
def test_what_cannot_be_read_as_shown_is_refused_at_its_cell(saved, row, hidden, said):
    with pytest.raises(InputError, match=said):
        load_record(saved(row, hidden_columns=hidden))


def test_a_superscript_stays_one(saved):
    path = saved(["measuring_range", [("(0~100)×10", ""), ("-6", "sup")]])
    assert read_rows(path)[-1].cells[1] == "(0~100)×10⁻⁶"


@pytest.mark.parametrize("save", [xlsx, page])
def test_readings_never_pass_to_another_gas(save, write):
    rows = [["spec", "cems"], ["unit", "mg/m3"], ["full_scale", 200], ["gas", "HCl"]]
    rows += [["error", 40, 39, 39, 39], ["gas", "CO"], ["error", 100, 99, 99, 99]]
    with pytest.raises(InputError, match="row 6: this row names a gas"):
        load_record(write(save(rows, hidden_rows=[5])))
    assert len(load_record(write(save(rows, hidden_rows=[5, 6]))).blocks) == 1


@pytest.mark.parametrize("save", [test_saved_files.xlsx, test_saved_files.xls])
@pytest.mark.parametrize(
    ("seconds", "number_format", "read"),
    [
        (32, "mm:ss.0", "32.0"),
        (85.25, "[m]:ss.0", "85.25"),
        (5100, "h:mm", "85"),
        (32, "m分s秒", "32"),
    ],
)
def test_a_time_in_minutes_and_seconds(save, seconds, number_format, read, write):
    row = ["response_time", 50, *[(seconds / 86400, number_format)] * 3]
    assert readings(load_record(write(save(cells_of(*DETECTOR, row))))) == [[read] * 3]


@pytest.mark.parametrize("typed", ["01:25.3", "0:01:25,3", "1′25″3", "1分25.3秒", "1 min 25.3 s"])
def test_a_time_as_a_stopwatch_shows_it(typed):
    assert parse_time(typed) == (Decimal("85.3"), "s")


@pytest.mark.parametrize("typed", ["1:25:00", "0:32:00", "1:75", "1:5"])
def test_a_time_that_could_mean_two_things(typed):
    with pytest.raises(BadValueError):
        parse_time(typed)


def test_a_format_that_shows_nothing_hides_its_number(write):
    row = ["error_study", 20, 19, 18, 18, (25, ";;;")]
    record = load_record(
        write(test_saved_files.xlsx(cells_of(*DETECTOR, ["error", *row[1:5]], row)))
    )
    assert (readings(record)[1], len(record.warnings)) == (["19", "18", "18"], 1)


def test_an_xml_spreadsheets_number_formats(write):
    formats = {"Percent": ("Number", 0.02), "mm:ss.0": ("DateTime", "1899-12-31T00:00:32.000")}
    formats |= {"Short Date": ("DateTime", "2026-03-05T00:00:00.000"), "Scientific": ("Number", 19)}
    styles = (f'<Style ss:ID="{f}"><NumberFormat ss:Format="{f}"/></Style>' for f in formats)
    cell = '<Cell ss:StyleID="{}"><Data ss:Type="{}">{}</Data></Cell>'
    cells = (cell.format(name, *value) for name, value in formats.items())
    content = f"<Workbook>{''.join(styles)}<Table><Row>{''.join(cells)}</Row></Table></Workbook>"
    assert read_rows(write(content.encode()))[0].cells == ("2.00%", "0:00:32.0", "2026-03-05", "19")


def test_a_formula_that_was_filled_along_is_worked_out_again(write):
    content = test_saved_files.xlsx(cells_of(*DETECTOR, ["error", 20, 17, 771, 772]))
    first = edit(SHEET, "<v>771", '<f t="shared" ref="D4:E4" si="0">C4+1</f><v>18')
    stale = edit(SHEET, "<v>772", '<f t="shared" si="0"/><v>18')
    with pytest.raises(InputError, match=r'column E: "=D4\+1'):
        load_record(write(repacked(content, first, stale, CALCULATED)))


def test_an_xlsb_with_a_chart_sheet(write):
    """Its records are those of [MS-XLSB] §2.4."""

    def record(kind, data=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(data)])
            + data
        )

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = b""
    for row, column, value, _ in placed([*DETECTOR, ["error", 20, 19.1, 18.6, 18.9]]):
        data = wide(value) if isinstance(value, str) else struct.pack("<d", value)
        cells += record(0, struct.pack("<I13x", row)) * (column == 0)
        cells += record(6 if isinstance(value, str) else 5, struct.pack("<II", column, 0) + data)
    kinds = ("chartsheet", "worksheet")
    listed = b"".join(record(156, bytes(8) + wide(kind) + wide(kind)) for kind in kinds)
    space = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    related = '<Relationship Id="{0}" Type="{1}/{0}" Target="{0}s/sheet1.bin"/>'
    main = f'<Relationship Id="a" Type="{space}/officeDocument" Target="xl/workbook.bin"/>'
    parts = {
        "_rels/.rels": f"<Relationships>{main}</Relationships>",
        "xl/workbook.bin": record(131)
        + listed
        + record(144)
        + record(157, bytes(26))
        + record(132),
        "xl/_rels/workbook.bin.rels": "<Relationships>"
        + "".join(related.format(kind, space) for kind in kinds)
        + "</Relationships>",
        "xl/chartsheets/sheet1.bin": record(129) + record(130),
        "xl/worksheets/sheet1.bin": record(129)
        + record(148, struct.pack("<4I", 0, 3, 0, 4))
        + record(145)
        + cells
        + record(146),
    }
    record = load_record(write(zipped(parts)))
    assert readings(record) == [["19.1", "18.6", "18.9"]]
    assert "save it as .xlsx" in record.warnings[0].en
