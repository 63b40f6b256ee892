"""Every cause in the firmware's source has both languages, and so has every one of version 1."""

import ast
import json
import re
from string import Formatter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gasrig.board_files.rigs import RIGS
from gasrig.common.causes import CAUSES, TABLES, cause_text, part_name, step_text, version_1
from gasrig.common.causes.fixes import FIXES
from gasrig.common.causes.names import WORDS
from rig.base.causes import Cause, code_of, put_cause, recall_cause
from rig.base.errors import RefusedError
from rig.core.rigs import rig_classes
from support.micropython import ROOT, run_micropython

CHINESE = re.compile("[一-鿿]")
INTERNAL_NAME = re.compile(r"[a-z]_[a-z0-9]")
CONVERSION = re.compile(r"%[.0-9]*[a-z]")
TREES = {
    path.relative_to(ROOT): ast.parse(path.read_text("utf-8"))
    for folder in ("firmware", "host_tools/gasrig/by_hand")
    for path in sorted((ROOT / folder).rglob("*.py"))
    if path.name != "causes.py"
}
SAMPLES = {"part": "flow_lpm", "word": "gas", "cause": ["frozen"]}
VERSION_1 = json.loads((ROOT / "tests/firmware/frozen/causes-1.json").read_text("utf-8"))


def calls(*names):
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in names:
                yield f"{path}:{node.lineno}", node


def firmware_causes():
    """Place, code, English and the count of figures. `_need` takes them after its condition."""
    for place, call in calls("Cause", "_need"):
        code, text, *figures = call.args[ast.unparse(call.func) == "_need" :]
        if ast.unparse(call) != "Cause(code, text, *figures)":
            assert isinstance(code, ast.Constant), f"{place}: the code must be a literal"
            assert isinstance(text, ast.Constant), f"{place}: the text must be a literal"
            yield place, code.value, text.value, len(figures)


def slots(wording):
    return {(int(n), kind) for _, n, kind, _ in Formatter().parse(wording) if n is not None}


def test_every_cause_has_both_languages_and_figures_that_fit():
    found = list(firmware_causes())
    assert len(found) >= len(VERSION_1)
    for place, code, text, count in found:
        assert code in CAUSES, f"{place}: add {code} to a table in gasrig/common/causes/"
        assert len(CONVERSION.findall(text.replace("%%", ""))) == count, place
        assert "%" not in CONVERSION.sub("", text.replace("%%", "")), place
        assert {n for n, _ in slots(CAUSES[code].en)} == set(range(count)), place


def test_every_trip_says_what_to_do():
    trips = {code for place, code, *_ in firmware_causes() if re.search(r"rig.safety.", place)}
    assert len(trips) > 10 and set(FIXES) <= set(CAUSES)
    assert [code for code in trips if "|" not in CAUSES[code].en and code not in FIXES] == []


def test_a_code_means_one_thing():
    assert sum(map(len, TABLES)) == len(CAUSES)
    texts = {}
    for place, code, text, _ in firmware_causes():
        assert texts.setdefault(code, text) == text, place
    assert set(CAUSES) == set(texts) | set(VERSION_1)


@pytest.mark.parametrize("advice", [True, False])
def test_every_wording_is_whole_and_has_no_internal_name(advice):
    for code, wording in CAUSES.items():
        assert slots(wording.en) == slots(wording.zh), code
        assert wording.en.count("|") == wording.zh.count("|") <= 1, code
        assert {kind for _, kind in slots(wording.en)} <= {"", "unit", *SAMPLES}, code
        figures = {n: SAMPLES.get(kind, "7") for n, kind in slots(wording.en) if kind != "unit"}
        coded = [code, *(figures[n] for n in sorted(figures))]
        en, zh = cause_text("?", coded, advice=advice)
        assert CHINESE.search(zh), code
        assert en != "?", code
        assert not CHINESE.search(en), code
        assert not INTERNAL_NAME.search(en + zh), code
        assert not re.search(r"[,;:()|]", zh), code


def test_the_firmware_gives_no_bare_text_as_a_cause():
    def bare(node):
        node = node.left if isinstance(node, ast.BinOp) else node
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        return is_text or isinstance(node, ast.JoinedStr) or ast.unparse(node).startswith("str(")

    errors = ("RefusedError", "TimedOutError", "UnsettledError", "DeviceError", "_TuningError")
    assert [place for place, call in calls(*errors, "trip", "reject") if bare(call.args[0])] == []


def test_every_sentence_of_version_1_is_known_without_its_code():
    assert set(VERSION_1) == set(version_1.SENTENCES)
    for code, sentence in VERSION_1.items():
        assert version_1.code_of(sentence)[0] == code
        en, zh = cause_text(sentence)
        assert CHINESE.search(zh), sentence
        assert "outlet_c" not in en + zh
        assert "is frozen" not in zh


def test_the_english_of_version_1_is_still_what_the_firmware_sends():
    for place, code, text, _ in firmware_causes():
        if code in VERSION_1:
            literals = CONVERSION.split(text.replace("%%", "\0"))
            pattern = ".+".join(re.escape(each.replace("\0", "%")) for each in literals)
            assert re.fullmatch(pattern, VERSION_1[code]), place


@pytest.mark.parametrize(
    ("english", "zh"),
    [
        ("the flow_lpm sensor does not answer", "流量传感器无应答"),
        ("outlet_c is 45.3, over its limit of 45", "出口温度为 45.3 °C，超过限值 45 °C"),
        (
            "flow_lpm did not settle in 60 s, and reads 3.2",
            "流量在 60 s 内未能稳定，示值为 3.2 L/min",
        ),
        ("HCl has stopped sending", "HCl 停止发送数据"),
        ("analyser is out of range (9.9)", "精密酒检仪示值超出范围（9.9）"),
        (
            "instrument gave Modbus exception 2 (no such register)",
            "被校仪器返回 Modbus 异常码 2（寄存器地址不存在）",
        ),
        (
            "the block_c sensor is frozen: mend that first",
            "加热块温度传感器示值停滞，请先排除此故障",
        ),
        ("line 4 of the plan: window_s is missing", "运行计划第 4 行：缺少 window_s"),
        ("plan.jsonl is missing", "控制板上的运行计划不存在"),
        (
            "the board file cannot be used (board.json is damaged): run `gasrig flash`",
            "控制板配置无法使用（控制板配置文件已损坏），请烧录固件（`gasrig flash`）",
        ),
    ],
)
def test_an_old_sentence_in_chinese(english, zh):
    assert cause_text(english).zh == zh


def test_a_certificate_can_leave_the_advice_out():
    assert cause_text("", ["flow_low", "cylinder_2"], advice=False) == (
        "too little flow from cylinder 2",
        "2 号气瓶的流量不足",
    )


@pytest.mark.parametrize(
    "coded", [None, ["later"], ["flow_low"], ["tripped", ["later"]], [], [[]], 7, {"a": 1}]
)
def test_what_is_not_known_stays_english(coded):
    assert cause_text("the kettle boiled dry", coded) == ("the kettle boiled dry",) * 2


@pytest.mark.slow
@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.text(), st.recursive(st.sampled_from([*CAUSES, None, 1.5, "{0}"]), st.lists))
def test_nothing_in_a_damaged_log_raises(english, coded):
    assert all(isinstance(said, str) for said in cause_text(english, coded))


def test_every_part_of_every_rig_has_a_name():
    for name, rig in RIGS.items():
        assert CHINESE.search(WORDS[name].zh)
        for part in (*rig.sensors, *rig.outputs, *rig.inputs, *rig_classes(name)[1].TARGETS):
            en, zh = part_name(part)
            assert CHINESE.search(zh), part
            assert "_" not in en + zh
    assert part_name("HCl") == ("HCl", "HCl")


def test_every_step_of_a_self_test_or_a_tuning_has_a_name():
    steps = {
        node.value
        for path, tree in TREES.items()
        for assignment in ast.walk(tree)
        if isinstance(assignment, ast.Assign) and "self._step" in ast.unparse(assignment.targets)
        if path.name == "selftest.py"
        for node in getattr(assignment.value, "elts", [assignment.value])[:1]
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }
    assert {"valve", "oil"} <= steps
    for step in (*steps, "leak", "closing", "analogue", "clock", "cylinder_3", "fitting the valve"):
        assert CHINESE.search(step_text(step).zh), step


def test_a_cause_survives_the_state_file():
    inner = RefusedError(Cause("implausible", "reads %.1f, which is out of range", 130.04))
    stored = put_cause({}, "trip", Cause("sensor_fault", "the %s sensor %s", "block_c", inner))
    recalled = recall_cause(json.loads(json.dumps(stored)), "trip")
    assert str(recalled) == "the block_c sensor reads 130.0, which is out of range"
    assert code_of(recalled) == ["sensor_fault", "block_c", ["implausible", "130.0"]]


def test_a_trip_of_version_1_goes_into_a_new_refusal_as_its_sentence():
    old = recall_cause({"trip": "the flow_lpm sensor is too noisy"}, "trip")
    coded = code_of(Cause("tripped", "the rig has tripped (%s)", old))
    assert cause_text("", coded, advice=False).zh == "装置已触发安全保护（流量传感器噪声过大）"


def test_micropython_writes_every_cause_as_cpython_does():
    cases = [
        (code, text, *[2.7 if each[-1] in "fg" else 17 for each in CONVERSION.findall(text)])
        for _, code, text, _ in firmware_causes()
    ]
    printed = run_micropython(
        "import json\nfrom rig.base.causes import Cause, put_cause\n"
        f"print(json.dumps([put_cause({{}}, 'm', Exception(Cause(*c))) for c in {cases!r}]))"
    )
    assert json.loads(printed) == [put_cause({}, "m", Cause(*case)) for case in cases]
