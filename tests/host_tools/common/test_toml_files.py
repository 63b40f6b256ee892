"""What the TOML parser and pydantic find comes in both languages, at the place that was typed."""

import re
import time
import tomllib
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasrig.common.errors import InputError
from gasrig.common.text import located
from gasrig.common.toml_files import Table, read_toml, validate
from gasrig.common.toml_slips import mended_text
from gasrig.common.toml_syntax import syntax_fault
from gasrig.plans.procedure import procedure
from gasrig.specs import CATALOGUE

DetectorJob = procedure(CATALOGUE["acrylonitrile"]).job

JOB = {
    "spec": "acrylonitrile",
    "full_scale": 100,
    "cylinders": [20, 50, 80],
    "gas_uncertainty": 2,
    "detector": "fixed",
}
MODBUS = {"via": "modbus", "register": 0, "type": "int16", "decimals": 1}


@pytest.mark.parametrize(
    ("document", "chinese"),
    [
        ("a = 1\n名称 = 2", "第 2 行第 1 列：此行应为"),
        ("a = 1 mg", "第 1 行第 7 列：此行应在这里结束"),
        ("a ＝ 1", "第 1 行第 3 列：此处应为键名和等号.*“＝”是全角字符"),
        ("a.= 1", "第 1 行第 3 列：此处应为键名"),
        ("a = “x”", "第 1 行第 5 列：缺少值.*全角字符.*英文引号"),
        ("a = [1，2]", "第 1 行第 7 列：列表缺少逗号.*“，”是全角字符"),
        ("a = {b = 1 c = 2}", "表缺少逗号"),
        ("a = {b = 1, b = 2}", "b 重复出现"),
        ("[a\n", "表名应以 ] 结束"),
        ("[[a]\n", "表名应以 ]] 结束"),
        ('a = "x\n', "第 1 行第 7 列：文字缺少结尾"),
        ('a = "x', "文件末尾：文字缺少结尾"),
        ("a = 'x", "文件末尾：文字缺少结尾"),
        ("a = 'x\nb = 'y'", "文字缺少结尾"),
        ("# \x01", "控制字符"),
        (r'a = "C:\logo.png"', "反斜杠"),
        (r'a = "C:\Users\a.png"', "反斜杠"),
        (r'a = "\ud800"', "反斜杠"),
        ("[a.b]\n[a.b]\n", r"第 2 行.*a\.b 重复出现"),
        ("a = {}\na.b = 1\n", "a 重复出现"),
        ("a = 1\na = 2\n", "第 2 行.*此键已有值"),
        ("a = 2026-02-30", "该日期不存在"),
        ("a = 1e99999999999999999999", "数值过大"),
        pytest.param("a = " + "9" * 5000, "数值过大", id="long"),
        pytest.param("a = " + "[" * 5000, "嵌套层数过多", id="deep"),
    ],
)
def test_each_syntax_fault_is_worded(tmp_path, document, chinese):
    (tmp_path / "a.toml").write_text(document, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        read_toml(tmp_path / "a.toml")
    assert re.search(chinese, caught.value.text.zh)
    assert ("第" in chinese) <= (", column " in caught.value.text.en)


@given(st.lists(st.sampled_from([*"a1=[]{}.,\"'\\\n #，\x01", "a = ", '"""', "[a]\n"])))
def test_no_syntax_fault_falls_back_on_the_general_sentence(pieces):
    document = "".join(pieces) + "\n?"
    with pytest.raises(tomllib.TOMLDecodeError) as caught:
        tomllib.loads(document)
    assert "TOML" not in syntax_fault(caught.value, document).zh


def test_a_missing_file_has_the_systems_reason_in_chinese(tmp_path):
    with pytest.raises(InputError) as caught:
        read_toml(tmp_path / "none.toml")
    assert caught.value.text.zh.endswith("none.toml：文件或文件夹不存在。")


@pytest.mark.parametrize(
    ("changes", "chinese"),
    [
        ({"full_scale": 0}, "full_scale：应大于 0。"),
        ({"full_scale": 10**6}, "full_scale：应小于 1000000。"),
        ({"full_scale": "多"}, "full_scale：应为数值。"),
        ({"full_scale": Decimal("nan")}, "full_scale：应为有限的数值。"),
        ({"full_scale": Decimal("1.0000001")}, "full_scale：小数不得超过 6 位。"),
        ({"flow_lpm": 0}, "flow_lpm：不得小于 0.1。"),
        ({"wait_scale": 2}, "wait_scale：不得大于 1。"),
        ({"cylinders": [1, 2]}, "cylinders：至少应有 3 项，现有 2 项。"),
        ({"cylinders": [1, 2, 3, 4]}, "cylinders：最多只能有 3 项。"),
        ({"cylinders": [1, 2, -3]}, "cylinders.3：应大于 0。"),
        ({"cylinders": 1}, "cylinders：应为写在 [ ] 内的列表。"),
        ({"detector": "固定"}, 'detector：应为 "fixed" 或 "portable"。'),
        ({"pumped": "是"}, "pumped：应为布尔值 true 或 false。"),
        ({"alarm": 1}, "alarm：应为由键和值组成的表。"),
        ({"sources": {"a": {"via": "hj212"}}}, "sources.a.code：此项必填。"),
        ({"pumpd": True}, "pumpd：没有这个键。是否应为 pumped？"),
        ({"sources": {"a": {}}}, "sources.a.via：此项必填。"),
        ({"sources": {"a": "typed"}}, "sources.a：应为由键和值组成的表。"),
        ({"sources": {"a": {"via": "usb"}}}, 'sources.a.via：应为 "typed"、"board"、'),
        ({"sources": {"a": MODBUS | {"unit": 300}}}, "sources.a.unit：不得大于 255。"),
        ({"sources": {"a": MODBUS | {"unit": "一"}}}, "sources.a.unit：应为整数。"),
        (
            {"sources": {"a": MODBUS | {"registr": 1}}},
            "sources.a.registr：没有这个键。是否应为 register",
        ),
        ({"sources": {"a": MODBUS | {"port": "x" * 201}}}, "sources.a.port：不得超过 200 个字符。"),
        ({"sources": {"a": MODBUS | {"flag_mask": 1}}}, "sources.a：状态的位置须与"),
        ({"sources": {"a": {"via": "hj212", "code": "?"}}}, "sources.a.code：监测因子编码"),
        ({"details": {"备注": {}}}, "details.备注：应为带英文引号的文字，或"),
        ({"details": {"备注": ["x", {}]}}, "details.备注.2：应为带英文引号的文字，或"),
    ],
)
def test_each_finding_is_one_fault_under_the_typed_key(changes, chinese):
    with pytest.raises(InputError) as caught:
        validate(DetectorJob, JOB | changes, "job.toml")
    [fault] = caught.value.texts
    assert fault.zh.startswith(f"job.toml：{chinese}")
    assert fault.en.startswith(f"job.toml: {chinese.partition('：')[0]}: ")


SCALARS = st.one_of(
    st.integers(), st.decimals(), st.booleans(), st.dates(), st.times(), st.text("ab1", max_size=3)
)
VALUES = SCALARS | st.lists(SCALARS, max_size=4) | st.dictionaries(st.just("via"), SCALARS)


@given(st.sampled_from([*DetectorJob.model_fields, *MODBUS, "scale", "stop_bits"]), VALUES)
def test_no_value_falls_back_on_the_general_sentence(key, value):
    job = JOB | {key: value, "unknown": 1, "sources": {"a": MODBUS | {key: value}}}
    with pytest.raises(InputError) as caught:
        validate(DetectorJob, job | {"details": {"a": value}}, "job.toml")
    assert "此值无效" not in caught.value.text.zh


def read(tmp_path, document):
    (tmp_path / "a.toml").write_text(document, encoding="utf-8")
    return read_toml(tmp_path / "a.toml")


@pytest.mark.parametrize(
    ("typed", "path"),
    [
        (r'"C:\Users\lab\logo.png"', r"C:\Users\lab\logo.png"),
        (r'"C:\new\table.png"', r"C:\new\table.png"),
        (r'"\\server\资料\bob' + "'s.png\"", r"\\server\资料\bob's.png"),
        (r'"C:\\new\\table.png"', r"C:\new\table.png"),
        (r"'C:\new\table.png'", r"C:\new\table.png"),
        (r'"\u6807.png"', "标.png"),
    ],
)
def test_a_windows_path_is_read_as_it_was_meant(tmp_path, typed, path):
    document = f'logo = {typed}  # C:\\a\nrequest = "R:\\r"\n'
    assert read(tmp_path, document) == {"logo": path, "request": "R:\r"}


@pytest.mark.parametrize("blank", "\u00a0\u3000\u2003\u202f\u200b\ufeff\f")
def test_any_blank_may_stand_between_words_and_stays_in_text(tmp_path, blank):
    kept = blank.replace("\f", "")
    document = f'~format~=~"1"~\n~\n[~a~]~# c\nb = [1,~2]\nc = "x{kept}"~'.replace("~", blank)
    assert read(tmp_path, document) == {"format": 1, "a": {"b": [1, 2], "c": f"x{kept}"}}


@pytest.mark.parametrize(
    "document",
    [
        "a." * 100_000 + "a = 1",
        '"a" . ' * 40_000 + "a = 1",
        "[" + "a." * 100_000 + "a]",
        "x = {" + "a." * 100_000 + "a = 1}",
        "x = " + "{a = " * 40_000,
        "format = 0x" + "f" * 200_000,
        "x = 1." + "1" * 200_000,
        "x = 1e999999",
        'x = """' + '\\"""' * 50_000,
        "x = " + '"\\' * 100_000,
        "".join(f"key{n} = 1\n" for n in range(18_000)),
    ],
    ids=range(11),
)
@pytest.mark.slow
def test_a_tangled_file_is_refused_at_once(tmp_path, document):
    began_s = time.process_time()
    with pytest.raises(InputError) as caught:
        validate(DetectorJob, read(tmp_path, document), "job.toml")
    assert time.process_time() - began_s < 2
    assert len(str(caught.value)) < 20_000


TEXT_PIECES = ['"', "'", '"""', "'" * 3, "\\", "\\\\", "#", "\u00a0", "." * 20, "[" * 20, "\n", "x"]


@given(st.sampled_from(TEXT_PIECES[:4]), st.lists(st.sampled_from(TEXT_PIECES), max_size=6))
def test_a_sound_file_is_never_changed(quote, pieces):
    document = f"a = {quote}{''.join(pieces)}{quote}\nb = 'x\u00a0'\n"
    try:
        tomllib.loads(document)
    except tomllib.TOMLDecodeError:
        return
    assert mended_text(document) == document


def test_quotes_case_and_width_do_not_change_a_value():
    source = {"via": "Modbus", "register": "0x10", "type": "INT16", "decimals": Decimal("1.0")}
    source |= {"baud": "１９２００", "stop_bits": "2", "parity": "E", "function": "04"}
    typed = JOB | {"detector": "Fixed ", "cylinders": ["20", "５０．０５", 80]}
    plain = MODBUS | {"register": 16, "baud": 19200, "stop_bits": 2, "parity": "even"}
    meant = JOB | {"cylinders": [20, Decimal("50.05"), 80]}
    assert validate(DetectorJob, typed | {"sources": {"a": source}}, "") == validate(
        DetectorJob, meant | {"sources": {"a": plain | {"function": 4}}}, ""
    )


@pytest.mark.parametrize("typed", ["1,5", "1 500", "", "1.5.0"])
def test_a_number_that_could_be_two_is_not_guessed(typed):
    with pytest.raises(InputError, match="full_scale"):
        validate(DetectorJob, JOB | {"full_scale": typed}, "")


def test_a_later_format_in_quotes_asks_for_a_newer_gasrig(tmp_path):
    with pytest.raises(InputError, match="newer gasrig"):
        validate(DetectorJob, read(tmp_path, 'format = "99"'), "")


def test_a_fault_holds_its_file_key_and_code_as_data():
    class Gas(Table):
        levels: list[int]

    class Job(Table):
        gases: dict[str, Gas]

    with pytest.raises(InputError) as refused:
        validate(Job, {"gases": {"HCl": {"levels": [1, "高"]}, "CO": {}}}, "job.toml")
    wrong, missing = (located("instrument 2", each) for each in refused.value.texts)
    assert wrong.place == {"file": "job.toml", "key": "gases.HCl.levels.2"}
    assert (missing.place["key"], missing.code) == ("gases.CO.levels", "missing")
    assert missing.message == ("this is required.", "此项必填。")
    assert missing.en == "instrument 2: job.toml: gases.CO.levels: this is required."
