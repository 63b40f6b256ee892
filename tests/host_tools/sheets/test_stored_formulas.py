"""A formula's stored result is checked in .xlsm, .xls and .ods as it is in .xlsx."""

import io
import struct
import zipfile
from html import escape

import pytest
import xlwt

import gasrig
from gasrig.common.errors import InputError
from host_tools.sheets.test_workbooks import CALCULATED, DETECTOR, edit, repacked, with_formula

DRIFT = ["zero_drift", 0, 0.1, 0.4, 0.9, 1.2]
IN_ODS = {
    "F4+0.4": "[.F4]+0.4",
    "ROUND(AVERAGE($E$4:F4)*1.5,1)": "ROUND(AVERAGE([.$E$4:.F4])*1.5;1)",
    "IF(F4>1,1.6,0)": "IF([.F4]>1;1.6;0)",
    "INT(C4)": "INT([.C4])",
}


def xlsm(formula, stored, calculated):
    kind = edit("[Content_Types].xml", r'application/[^"]*sheet\.main', "sheet.macroEnabled.main")
    content = with_formula(escape(formula), "" if stored is None else stored, kind)
    return repacked(content, *[CALCULATED] * calculated)


def xls(formula, stored, calculated, rows=(*DETECTOR, DRIFT)):
    """The formula ends the last row. xlwt itself stores empty text as its result."""
    book, content = xlwt.Workbook(), io.BytesIO()
    book.add_sheet("cover")
    sheet = book.add_sheet("数据")
    for row, cells in enumerate(rows):
        for column, value in enumerate(cells):
            sheet.write(row, column, value)
    sheet.write(len(rows) - 1, len(rows[-1]), xlwt.Formula(formula))
    if calculated:  # Excel's RecalcId, in place of a record that says nothing
        book._Workbook__useselfs_rec = lambda: struct.pack("<4HI", 0x1C1, 8, 0x1C1, 0, 191029)
    book.save(content)
    empty = struct.pack("<Q", 0xFFFF000000000003)
    assert content.getvalue().count(empty) == 1
    return content.getvalue().replace(empty, empty if stored is None else struct.pack("<d", stored))


def ods(formula, stored, calculated):
    def cell(value, more=""):
        if isinstance(value, str):
            text = f"<text:p>{value}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        number = "" if value is None else f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {number} {more}/>"

    rows = ["".join(map(cell, row)) for row in (*DETECTOR, DRIFT)]
    rows[-1] += cell(stored, f'table:formula="of:={escape(IN_ODS[formula])}"')
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("meta.xml", "<generator>LibreOffice/7</generator>" * calculated)
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="数据">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()


def analyzed(content, folder):
    (folder / "sheet").write_bytes(content)
    return gasrig.analyze(folder / "sheet")


@pytest.mark.parametrize("save", [xlsm, xls, ods])
@pytest.mark.parametrize(
    ("formula", "stored", "calculated", "drift"),
    [
        ("F4+0.4", 1.6, False, "1.5"),
        ("ROUND(AVERAGE($E$4:F4)*1.5,1)", 1.6, True, "1.5"),
        ("IF(F4>1,1.6,0)", 1.6, False, "1.5"),
        ("INT(C4)", 0, True, "1.1"),
    ],
)
def test_a_calculated_formula_is_its_result(save, formula, stored, calculated, drift, tmp_path):
    assert analyzed(save(formula, stored, calculated), tmp_path).results[0].reported == drift


@pytest.mark.parametrize("save", [xlsm, xls, ods])
@pytest.mark.parametrize(
    ("formula", "stored", "calculated"),
    [
        ("F4+0.4", None, True),
        ("F4+0.4", 0, True),
        ("F4+0.4", 1.1, True),
        ("ROUND(AVERAGE($E$4:F4)*1.5,1)", 1.4, True),
        ("IF(F4>1,1.6,0)", 0, False),
    ],
)
def test_an_uncalculated_or_stale_result_is_refused(save, formula, stored, calculated, tmp_path):
    with pytest.raises(InputError, match=r"row 4, column G: .* Open the file in Excel and save it"):
        analyzed(save(formula, stored, calculated), tmp_path)


def test_a_setting_with_no_result_is_not_taken_for_a_blank_one(tmp_path):
    rows = (*DETECTOR, ["error", 20, 19, 18, 18], ["gas_uncertainty"])
    with pytest.raises(InputError, match="row 5, column B"):
        analyzed(xls('IF(B2<1,"",3)', None, False, rows), tmp_path)
    assert analyzed(xls('IF(B2>1,"",3)', None, True, rows), tmp_path).results
