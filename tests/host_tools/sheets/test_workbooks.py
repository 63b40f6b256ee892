"""Workbooks as Excel, WPS and other programs write them: their packaging, formats and formulas."""

import io
import re
import zipfile
from datetime import date
from html import escape

import openpyxl
import pytest

import gasrig
from gasrig.common.errors import InputError
from gasrig.sheets.number_formats import built_in, number_text
from gasrig.sheets.reader import read_rows, read_worksheets
from gasrig.sheets.template import blank_workbook
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import load_record
from host_tools.sheets.test_saved_files import TABLE, content_of, typed_cells, xls, xlsx
from host_tools.typed_sheets import FROZEN

SHEET, STYLES, BOOK = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
CLEAN = xlsx(typed_cells())


def repacked(content, *changes):
    """Each change takes the parts, by name, and alters them."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for change in changes:
        change(parts)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return packed.getvalue()


def edit(name, pattern, replacement):
    def change(parts):
        parts[name], count = re.subn(pattern, replacement, parts[name])
        assert count

    return change


def renamed(rename):
    def change(parts):
        for name in list(parts):
            parts[rename(name)] = parts.pop(name)

    return change


def shared_strings(parts):
    """In runs, with a phonetic guide and an escaped character, as Excel may keep them."""
    texts = []

    def shared(match):
        texts.append(
            re.sub(r"&#(\d+);", lambda code: chr(int(code[1])), match[1])
        )  # as lxml writes
        return f't="s"><v>{len(texts) - 1}</v>'

    parts[SHEET] = re.sub(r't="inlineStr"><is><t[^>]*>([^<]*)</t></is>', shared, parts[SHEET])
    assert texts
    items = (
        f"<si><r><rPr><b/></rPr><t>_x{ord(text[0]):04X}_</t></r><r><t>{text[1:]}</t></r>"
        "<rPh><t>pin</t></rPh></si>"
        for text in texts
    )
    parts["xl/SharedStrings.xml"] = f'<sst xmlns="{MAIN}">{"".join(items)}</sst>'


def strict(parts):
    for name, text in parts.items():
        parts[name] = text.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main").replace(
            "schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument"
        )


def prefixed(parts):
    parts[SHEET] = re.sub(r"<(/?)(\w)", r"<\1x:\2", parts[SHEET]).replace("xmlns=", "xmlns:x=")


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "sheet.xlsx").write_bytes(content)
        return tmp_path / "sheet.xlsx"

    return write


ODDITIES = {
    "empty fill": edit(STYLES, "</fills>", "<fill/></fills>"),
    "font family": edit(STYLES, '<family val="2"', '<family val="34"'),
    "colour": edit(STYLES, '<color theme="1"', '<color rgb="FFF"'),
    "nameless style": edit(STYLES, 'name="Normal"', ""),
    "unknown attribute": edit(STYLES, "<xf ", '<xf applyPivot="1" '),
    "style out of range": edit(SHEET, '<c r="A1"', '<c r="A1" s="999"'),
    "wrong size": edit(SHEET, r'<dimension ref="[^"]*"', '<dimension ref="A1"'),
    "WPS filter": edit(SHEET, "</sheetData>", '</sheetData><autoFilter ref="A:" x="1"/>'),
    "no addresses": edit(SHEET, r'<row r="\d+"', "<row"),
    "control character": edit(SHEET, "</sheetData>", "\x0b</sheetData>"),
    "marked": edit(SHEET, "^", '\ufeff\n<?xml version="1.0" encoding="GB2312"?>'),
    "broken name": edit(BOOK, "<definedNames ?/>", "<definedNames><definedName/></definedNames>"),
    "sheet with no part": edit(
        BOOK, "</sheets>", '<sheet xmlns:r="urn:r" name="x" r:id=""/></sheets>'
    ),
    "bad date of saving": edit("docProps/core.xml", r"\d{4}-\d\d-\d\dT", "昨天"),
    "no content types": lambda parts: parts.pop("[Content_Types].xml"),
    "no relationships": lambda parts: parts.pop("_rels/.rels"),
    "backslashes": renamed(lambda name: name.replace("/", "\\")),
    "capitals": renamed(str.upper),
    "shared strings": shared_strings,
    "strict": strict,
    "prefixed": prefixed,
}


@pytest.mark.parametrize("oddity", ODDITIES)
def test_an_oddity_changes_nothing(oddity, write):
    found = content_of(write(repacked(CLEAN, ODDITIES[oddity])))
    assert found == content_of(FROZEN / "cems-v1.csv")


@pytest.mark.parametrize(
    ("page", "row", "cell"),
    [
        ("<html><body><table>{}</table>", "<tr>{}", "<td><b>{}</b>\n"),
        (
            '<?xml version="1.0"?><Workbook><Worksheet ss:Name="甲"><Table>{}</Table></Worksheet>',
            "<Row>{}</Row>",
            '<Cell><Data ss:Type="String">{}</Data><Comment><Data>note</Data></Comment></Cell>',
        ),
    ],
)
def test_a_page_that_is_exported_as_a_workbook(page, row, cell, write):
    rows = (row.format("".join(cell.format(escape(each)) for each in cells)) for cells in TABLE)
    found = content_of(write(page.format("".join(rows)).encode("gbk")))
    assert found == content_of(FROZEN / "cems-v1.csv")


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (19, "0.00_ ;[Red]\\-0.00\\ ", "19.00"),
        (19, '_ * #,##0.0_ ;_ * \\-#,##0.0_ ;_ * "-"??_ ;_ @_ ', "19.0"),
        (19, "G/通用格式", "19"),
        (19, "0.00E+00", "19"),
        (19, '0.0" mg/m³"', "19.0mg/m³"),
        (30, "0\\s", "30s"),
        (17, '"SN-"0000', "SN-0017"),
        (2026017, "0000\\-000", "2026-017"),
        (123456, "0000", "123456"),
        (202603150001234567, "0", "2.02603150001235E+17"),
        (46082, 'yyyy"年"m"月";@', "2026-03"),
        (46082, '[DBNum1][$-804]yyyy"年"m"月"', "2026-03"),
        (46082, built_in(57), "2026-03"),
        (46082, built_in(17), "2026-03"),
        (46096, built_in(57), "2026-03-15"),
        (46082, built_in(31), "2026-03-01"),
        (46082.99, "[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", "2026-03-01"),
        (65 / 86400, "mm:ss", "0:01:05"),
    ],
)
def test_number_formats(value, number_format, text):
    assert number_text(value, number_format) == text


def test_the_date_system_of_1904():
    assert number_text(46082 - 1462, "yyyy-mm-dd", from_1904=True) == "2026-03-01"


def cells_of(*rows):
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            yield row, column, *(cell if isinstance(cell, tuple) else (cell, "General"))


DETECTOR = (["spec", "acrylonitrile"], ["full_scale", 100], ["detector", "fixed"])


@pytest.mark.parametrize("save", [xlsx, xls])
def test_a_cell_means_what_it_shows(save, write):
    month = (date(2026, 3, 1), 'yyyy"年"m"月"')
    rows = (
        ["serial_number", (42, "0000")],
        ["gas_uncertainty", (0.02, "0%")],
        ["standard_used", "gas", "G-1", "", "", "C-1", month],
        ["error", 20, 19, 18, 18],
    )
    record = load_record(write(save(cells_of(*DETECTOR, *rows))))
    assert record.standards[0].expiry == date(2026, 3, 31)
    assert record.settings.text("serial_number") == "0042"
    assert record.blocks[0].settings.number("gas_uncertainty") == 2
    assert record.warnings == ()


def with_formula(formula, stored, *changes):
    """In G4, as the last reading of a zero drift that starts from 0.1."""
    rows = (["zero_drift", 0, 0.1, 0.4, 0.9, 1.2, 777], ["# mine", 888])
    return repacked(
        xlsx(cells_of(*DETECTOR, *rows)),
        edit(SHEET, "<v>777</v>", f"<f>{formula}</f><v>{stored}</v>"),
        edit(SHEET, "<v>888</v>", "<f>F4</f><v>0</v>"),
        *changes,
    )


CALCULATED = edit(BOOK, ' fullCalcOnLoad="1"', "")


@pytest.mark.parametrize(
    "formula", ["F4+0.4", "ROUND(AVERAGE($E$4:F4)*1.5,1)", "IF(F4&gt;1,1.6,0)", "别处!A1"]
)
def test_a_calculated_formula_is_its_result(formula, write):
    assert gasrig.analyze(write(with_formula(formula, 1.6))).results[0].reported == "1.5"


@pytest.mark.parametrize(
    ("formula", "stored", "changes"),
    [
        ("F4+0.4", 0, ()),
        ("F4+0.4", "", ()),
        ("F4+0.4", 0, [CALCULATED]),
        ("F4+0.4", 1.1, [CALCULATED]),
        ("IF(F4&gt;1,1.6,0)", 0, ()),
        ("B5+0.4", 0.4, ()),
    ],
)
def test_a_result_that_was_never_calculated_or_is_stale_is_refused(formula, stored, changes, write):
    with pytest.raises(InputError, match=r"row 4, column G: .* Open the file in Excel and save it"):
        gasrig.analyze(write(with_formula(formula, stored, *changes)))


@pytest.mark.parametrize(("formula", "changes"), [("F4-1.2", ()), ("INT(C4)", [CALCULATED])])
def test_a_true_zero_is_a_reading(formula, changes, write):
    assert gasrig.analyze(write(with_formula(formula, 0, *changes))).results[0].reported == "1.1"


def test_an_uncalculated_formula_is_no_customer_and_no_harm_as_a_note(write):
    error = ["error", 20, 19, 18, 18, "=AVERAGE(C4:E4)"]
    assert gasrig.analyze(write(xlsx(cells_of(*DETECTOR, error)))).results[0].reported == "-1.7"
    with pytest.raises(InputError, match="row 5, column B: this formula has no result"):
        gasrig.analyze(write(xlsx(cells_of(*DETECTOR, error, ["customer", "=别处!A1"]))))


def test_what_lies_unseen_under_a_merged_cell_is_not_read(write):
    content = xlsx(cells_of(*DETECTOR, ["customer", "甲", "乙"]))
    merge = edit(
        SHEET, "</sheetData>", '</sheetData><mergeCells><mergeCell ref="B4:C4"/></mergeCells>'
    )
    assert read_rows(write(repacked(content, merge)))[3].cells == ("customer", "甲")


def test_each_worksheet_with_a_spec_row_is_a_sheet_of_its_own(write):
    def add(book):
        book.active.title = "一号"
        book.copy_worksheet(book.active).sheet_state = "hidden"
        book.create_sheet("说明")["A1"] = "封面"
        second = book.copy_worksheet(book.worksheets[0])
        second.title, second["B2"] = "二号", 50

    path = write(xlsx(cells_of(*DETECTOR), prepare=add))
    found = {each.title: each.rows[1].cells[1] for each in read_worksheets(path)}
    assert found == {"一号": "100", "二号": "50"}
    assert read_rows(path, "二号")[1].cells[1] == "50"


@pytest.mark.parametrize("spec", CATALOGUE)
def test_identifiers_are_text_cells_in_the_template(spec):
    sheet = openpyxl.load_workbook(io.BytesIO(blank_workbook(CATALOGUE[spec], "en"))).active
    formats = {row[0].value: [cell.number_format for cell in row[1:8]] for row in sheet.rows}
    for name in ("serial_number", "certificate_number", "record_number", "order_number", "model"):
        assert formats[name][0] == "@"
    assert set(formats["standard_used"]) == {"@"}
