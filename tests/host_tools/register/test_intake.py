"""Standards, customers and instruments from a workbook."""

import datetime

import openpyxl
import pytest

from gasrig.common.errors import InputError
from gasrig.workflows.lab import customers, intake, questions, registers, standards
from host_tools.register.bench import APPROVER, workbook

OF_STANDARDS = [
    "编号",
    "名称",
    "瓶号",
    "证书编号",
    "有效期至",
    "标准值",
    "单位",
    "相对扩展不确定度（%，k = 2）",
]
OF_INSTRUMENTS = ["校准程序", "出厂编号", "送校单位", "型号/规格", "上次校准日期", "复校间隔（月）"]
GAS = "空气中丙烯腈气体标准物质"


def cylinder(number, **changes):
    cells = [f"G{number}", GAS, f"B{number}", f"GBW{number}", datetime.date(2099, 1, 31)]
    row = dict(zip("ABCDEFGH", [*cells, 100.5 + number, "µmol/mol", "2%"], strict=True))
    return list((row | changes).values())


def take(lab, tmp_path, preview=False, **sheets):
    path = workbook(tmp_path / "清单.xlsx", **sheets)
    return intake.take_in(lab.register, lab.approver, path, preview=preview)


def outcomes(taken):
    return [each.outcome.en for each in taken.rows]


@pytest.mark.slow
def test_27_standards_and_their_customers_come_in_once(lab, tmp_path):
    sheets = {
        "设备": [["标准器一览表"], [], [*OF_STANDARDS, "保管人"], *map(cylinder, range(27))],
        "客户": [["客户名称", "地址"], ["甲化工", "甲路 2 号"]],
        "仪器": [
            OF_INSTRUMENTS,
            ["acrylonitrile", "0042", "甲化工", "M-7", datetime.date(2024, 8, 31), 6],
            ["丙烯腈", "0043", "乙公司", None, "2024年2月29日"],
        ],
    }
    seal = registers.verify(lab.register).seal
    preview = take(lab, tmp_path, preview=True, **sheets)
    assert (outcomes(preview), registers.verify(lab.register).seal) == (["new"] * 30, seal)
    assert "标准值 103.5 µmol/mol" in preview.rows[3].about.zh
    assert [each.zh for each in preview.notes] == [
        "Sheet：表头无法识别，未读取。",
        "设备：以下各列未读取：“保管人”。",
    ]
    assert take(lab, tmp_path, **sheets) == preview
    assert len(standards.standards(lab.register)) == 30
    due = {
        e.serial_number: (e.customer.name, e.due.isoformat()) for e in questions.due(lab.register)
    }
    assert due == {"0042": ("甲化工", "2025-02-28"), "0043": ("乙公司", "2025-02-28")}
    verdict = registers.verify(lab.register)
    assert outcomes(take(lab, tmp_path, **sheets)) == ["unchanged"] * 30
    assert registers.verify(lab.register) == verdict and not verdict.faults

    lab.issued("0042")  # calibrated on 2025-03-05
    (instrument,) = customers.instruments(lab.register, serial="0042")
    assert instrument.due == datetime.date(2025, 9, 5)


def test_each_fault_is_named_at_its_cell_and_nothing_is_taken(lab, tmp_path):
    rows = [cylinder(1), cylinder(2, E="明年"), cylinder(3, F="x", G="斤"), cylinder(1)]
    rows += [cylinder(5, B=None), cylinder(6, D="#N/A"), cylinder(7, G=None)]
    instruments = [["nothing", "1"], ["cems"], ["cems", "3", "", "", "2999-01-01"]]
    instruments += [["cems", "4", "", "", "", "半年"], ["cems", "5", "", "", "", 121]]
    instruments += [["cems", "6", "", "x" * 501]]
    taken = take(
        lab,
        tmp_path,
        标准器=[[None, *row] for row in (OF_STANDARDS, *rows)],
        仪器=[OF_INSTRUMENTS, *instruments],
    )
    assert [" ".join(each.zh.split("：")[:2]).replace("单元格 ", "") for each in taken.faults] == [
        *("标准器 F3", "标准器 G4", "标准器 H4", "标准器 第 5 行", "标准器 C6", "标准器 E7"),
        *("标准器 G8", "仪器 A2", "仪器 B3", "仪器 E4", "仪器 F5", "仪器 F6", "仪器 D7"),
    ]
    assert len(standards.standards(lab.register)) == 3 and not customers.instruments(lab.register)


def test_a_known_standard_is_renewed_or_corrected_and_keeps_what_a_cell_cannot_say(lab, tmp_path):
    job = lab.checked()
    rows = [
        ["AN-20", GAS, None, "GBW-20", "2099-12-31", "20.0", "umol/mol"],
        [None, GAS, "CYL-50", "GBW-51"],
        ["AN-80", None, None, "GBW-81", "2100-06-30", "79.9"],
    ]
    taken = take(lab, tmp_path, 标准器=[OF_STANDARDS, *rows])
    assert outcomes(taken) == ["unchanged", "corrected", "new certificate"]
    assert all(each in taken.rows[1].changes.en for each in ("GBW-50", "GBW-51"))
    refill = standards.standard(lab.register, "AN-80").certificates[-1]
    assert (refill.name.en, "lot" in refill.table) == ("Acrylonitrile in air", False)
    assert lab.is_in(job, "recorded")  # its standard's certificate has another number now


def test_a_comma_is_read_as_the_rest_of_the_file_has_it(lab, tmp_path):
    for other, value in (("49,8", "1.02"), ("49.8", "1020")):
        rows = [cylinder(1, F="1,020"), cylinder(2, F=other)]
        taken = take(lab, tmp_path, True, 标准器=[OF_STANDARDS, *rows])
        assert f"value {value} µmol/mol" in taken.rows[0].about.en


def test_only_a_manager_may_and_other_files_are_refused(lab, tmp_path):
    path = workbook(tmp_path / "a.xlsx", 客户=[["客户名称"], ["甲"]])
    with pytest.raises(InputError, match="role of manager"):
        intake.take_in(lab.register, lab.checker, path, preview=True)
    with pytest.raises(InputError, match="no worksheet has the headings"):
        intake.take_in(lab.register, lab.approver, lab.sheet(), preview=True)
    with pytest.raises(InputError, match="row 1, column C: an earlier column"):
        take(lab, tmp_path, 客户=[["客户名称", "地址", "客户地址"]])


@pytest.mark.slow
@pytest.mark.parametrize("language", ["zh", "en"])
def test_the_blank_workbook_is_read_back(lab, command, tmp_path, language):
    path, where = tmp_path / "空白.xlsx", ("--dir", lab.folder, "--lang", language)
    assert command("lab", "import", path, "--blank", *where)[0] == 0
    book = openpyxl.load_workbook(path)
    meters, firms, instruments = book.worksheets
    choices = instruments.data_validations.dataValidation[0].formula1.strip('"').split(",")
    kinds = meters.data_validations.dataValidation[0].formula1.strip('"').split(",")
    for number, kind in enumerate(kinds):
        meters.append([None, "某标准器", kind, f"K{number}"])
    firms.append(["=甲"])
    firms["A2"].data_type = "s"
    for procedure in choices:
        instruments.append([procedure, "0042"])
    book.save(path)
    done = command("lab", "import", path, "--as", APPROVER, *where)
    assert done[0] == 0, done
    assert len(customers.instruments(lab.register)) == len(choices) >= 5
    assert len(standards.standards(lab.register)) == 3 + len(kinds)
    assert [each.name for each in customers.customers(lab.register)] == ["=甲"]
