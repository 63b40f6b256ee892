import datetime
import re
from decimal import Decimal

import pytest

import gasrig
from gasrig.plans.job_template import job_template
from gasrig.simulation.run import save, simulate
from gasrig.specs import CATALOGUE
from gasrig.workflows.analyze import load_record
from gasrig.workflows.planning import make_plan
from support.micropython import ROOT
from support.rigs import plan_of, rig_for

FROZEN = ROOT / "tests/host_tools/plans/frozen/job-1.toml"
JOB = FROZEN.read_text(encoding="utf-8")


def plan_from(tmp_path, text, spec="acrylonitrile", encoding="utf-8"):
    path = tmp_path / "job.toml"
    path.write_bytes(text.encode(encoding))
    return make_plan(spec, path)


@pytest.mark.slow
def test_a_format_1_job_runs_and_its_details_reach_the_record(tmp_path):
    save(simulate(make_plan("acrylonitrile", FROZEN)), tmp_path)
    record = load_record(tmp_path)
    assert [(each.name, str(each.level)) for each in record.blocks[0].series] == [
        ("error", "2.02"),
        ("error", "5.00"),
        ("error", "7.97"),
        ("alarm", "2"),
    ]
    assert record.settings.text("customer") == "某单位"
    assert record.settings.text("serial_number") == "0042"
    assert record.settings.date("date") == datetime.date(2026, 3, 5)
    assert record.settings.span("ambient_c") == (Decimal("21.5"), 23)


@pytest.mark.parametrize("encoding", ["gbk", "utf-8-sig", "utf-16"])
def test_notepads_encodings_give_the_same_plan(tmp_path, encoding):
    saved = plan_from(tmp_path, JOB.replace("\n", "\r\n"), encoding=encoding)
    assert saved.sealed() == make_plan("acrylonitrile", FROZEN).sealed()


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("spec", CATALOGUE)
def test_a_template_is_refused_until_filled_in_and_then_starts(tmp_path, spec, language):
    blank = job_template(CATALOGUE[spec], language)
    with pytest.raises(gasrig.InputError, match="is required"):
        plan_from(tmp_path, blank, spec)
    filled = re.sub(r"^# (\w+ = )", r"\1", blank, flags=re.M)
    assert rig_for(plan_from(tmp_path, filled, spec, "gbk")).command("start") == {"run": 1}


def test_each_way_of_reading_in_the_template_is_valid(tmp_path):
    blank = re.sub(
        r"^# (\w+ = )", r"\1", job_template(CATALOGUE["acrylonitrile"], "en"), flags=re.M
    )
    ways = re.findall(r"^#   via .*\n(?:^#   .*\n)*", blank, flags=re.M)
    assert len(ways) == 5
    for way in ways:
        filled = blank.replace('\nvia = "typed"', "\n" + way.replace("#   ", ""))
        assert rig_for(plan_from(tmp_path, filled)).command("start") == {"run": 1}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("full_scale = 10", "fullscale = 10", "fullscale: no such key. Did you mean full_scale"),
        ("full_scale = 10", "full_scale = nan", "full_scale"),
        ("full_scale = 10", "full_scale = 1", "cylinders: a cylinder of 2.02 does not suit"),
        ("full_scale = 10", "full_scale ＝ 10", "line 6"),
        ("5.00, 7.97", "7.97, 5.00", "lowest to the highest"),
        ("gas_uncertainty = 2", "gas_uncertainty = 200", "gas_uncertainty"),
        ('"error", ', '"eror", ', "no eror. Did you mean error"),
        ('"error", ', '"drift", ', "fixed detectors only"),
        ("cylinder = 3.05", "cylinder = 1.5", "alarm.cylinder"),
        ("valve = 5", "valve = 2", "holds another cylinder"),
        ("customer", "costumer", "details.costumer: no such detail.*customer"),
        ("customer", "error", "details.error: no such detail"),
        ("某单位", "长" * 400, "customer"),
        ("[21.5, 23]", '"warm"', "ambient_c"),
        ("sources.instrument", "sources.detector", "no detector"),
        ('"modbus"', '"usb"', "sources.instrument"),
        ("unit = 17", "unit = 300", "unit"),
        ('spec = "acrylonitrile"', 'spec = "cems"', "a job for cems"),
        ("format = 1", "format = 3", "newer gasrig"),
    ],
)
def test_a_fault_is_named_before_the_run(tmp_path, old, new, message):
    with pytest.raises(gasrig.InputError, match=f"job.toml.*{message}") as caught:
        plan_from(tmp_path, JOB.replace(old, new, 1)).sealed()
    chinese = caught.value.text.zh.replace(str(tmp_path), "")
    assert re.search("[一-鿿]", chinese)
    assert not re.search("[a-z]+ [a-z]+ [a-z]+", chinese)


@pytest.mark.parametrize("key", ["湿度", "humidity", "humidity_rh"])
def test_a_wrong_detail_is_named_by_the_key_that_was_typed(tmp_path, key):
    with pytest.raises(gasrig.InputError) as caught:
        plan_from(tmp_path, JOB.replace("[details]", f'[details]\n"{key}" = 400'))
    assert f"job.toml: details.{key}: " in caught.value.text.en
    assert f"job.toml：details.{key}：" in caught.value.text.zh


def test_a_wrong_setting_of_one_gas_is_named_by_its_table():
    gas = {"unit": "kg", "full_scale": 300, "cylinders": [60, 150, 240], "gas_uncertainty": 2}
    with pytest.raises(gasrig.InputError, match=r"gases\.CO\.unit: "):
        plan_of("cems", gases={"CO": gas})


def test_a_procedures_own_refusal_names_the_typed_key_too():
    with pytest.raises(gasrig.InputError, match=r"details\.单位: the rig works in mg/L"):
        plan_of("breath-alcohol", details={"单位": "umol/mol"})


def shown_texts(step):
    if isinstance(step, list):
        return [text for each in step for text in shown_texts(each)]
    if not isinstance(step, dict):
        return []
    own = [step[key] for key in ("text", "title", "default") if key in step]
    return own + shown_texts(list(step.values()))


@pytest.mark.parametrize("spec", CATALOGUE)
@pytest.mark.parametrize(
    ("language", "foreign"),
    [("zh", r"(?!HCl|CO|mg|min)\b[A-Za-z]{2,}"), ("en", "[一-鿿，。：（）]")],
)
def test_no_prompt_mixes_languages(tmp_path, spec, language, foreign):
    filled = re.sub(r"^# (\w+ = )", r"\1", job_template(CATALOGUE[spec], language), flags=re.M)
    texts = shown_texts(plan_from(tmp_path, filled, spec).steps())
    assert len(texts) > 10
    assert [text for text in texts if re.search(foreign, text, re.ASCII)] == []


def test_a_real_run_needs_a_job():
    with pytest.raises(gasrig.InputError, match="gasrig template cems"):
        make_plan("cems")


@pytest.mark.parametrize("way", [{"via": "ascii"}, {"via": "hj212", "code": "a21005"}])
def test_two_sources_cannot_read_one_value(way):
    with pytest.raises(gasrig.InputError, match="CO: this reads the same value as HCl"):
        plan_of("cems", sources={"HCl": way, "CO": way})


def test_a_plan_leaves_time_for_a_slow_monitor():
    """With a delay of 90 s and a lag of 60 s, each of the 90 changes of gas takes about 9 min."""
    assert plan_of("cems").steps()[0]["max_s"] > 90 * 540 + 4 * 3600
