import datetime
import re
import tomllib

import pytest

from gasrig.common.errors import InputError
from gasrig.model.record import Standard
from gasrig.reports.lab import LabFile, LabStandard, Signatories, read_lab
from gasrig.reports.lab_template import lab_template
from gasrig.specs import CATALOGUE
from host_tools.reports.papers import LAB, SHEETS, documents_of, job
from host_tools.typed_sheets import EXAMPLES


def lab_of(folder, text, encoding="utf-8"):
    (folder / "lab.toml").write_text(text, encoding=encoding)
    return read_lab(folder / "lab.toml", CATALOGUE)[0]


def test_the_frozen_file_of_format_1_still_reads():
    lab, logo = read_lab(LAB, CATALOGUE)
    assert (lab.name.say("zh"), lab.name.say("en")) == ("甲实验室", "Laboratory A")
    assert lab.contact.say("en") == "000-00000000"
    assert lab.signatories.approver_title.say("en") == "director"
    assert lab.codes == {"cems": "JJF 0001—2025"}
    assert logo.content.startswith(b"<svg")
    stopwatch = Standard(
        "Stopwatch", "W-1", "(0~3600) s", "±0.10 s/h", "C-100", datetime.date(2030, 6, 30), "Body E"
    )
    flask = Standard("Flask", "25", certificate="C-200", never_expires=True)
    assert lab.all_standards("en") == (stopwatch, flask)
    assert [each.specs for each in lab.all_standards("en")] == [(), ("fume-reference",)]


@pytest.mark.parametrize("language", ["zh", "en"])
def test_the_template_has_every_key_and_reads_as_blank(language, tmp_path):
    text = lab_template(CATALOGUE, language)
    content = tomllib.loads(re.sub(r"^# (?=\w+ = |\[\[)", "", text, flags=re.M))
    assert set(content) == set(LabFile.model_fields)
    assert set(content["signatories"]) == set(Signatories.model_fields)
    assert set(content["standards"][0]) == set(LabStandard.model_fields)
    lab = lab_of(tmp_path, text)
    assert (lab.name.say(language), lab.all_standards("en")) == ("", ())


@pytest.mark.slow
def test_the_template_filled_in_leaves_no_detail_missing(tmp_path):
    text = lab_template(CATALOGUE, "zh").replace('expiry = ""', 'expiry = "2030年6月"')
    lab_of(tmp_path, re.sub(r'= ""', '= "某"', text), encoding="gbk")
    documents = documents_of(tmp_path, SHEETS["cems"] + job(), lab=tmp_path / "lab.toml")
    # A standard called 某 could be anything, so the gases and the stopwatch are still wanted.
    assert {each.topic for each in documents.analysis.checks} == {"no-standard", "people"}
    assert documents.analysis.record.standards[0].expiry == datetime.date(2030, 6, 30)


@pytest.mark.parametrize(("name", "count"), [("lab.toml", 13), ("lab-cylinders.toml", 7)])
def test_the_examples_are_read(name, count):
    lab, _ = read_lab(EXAMPLES / name, CATALOGUE)
    assert len(lab.all_standards("zh")) == count


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('adress = "x"', "adress: no such key. Did you mean address?"),
        ('name = ["x"]', "name: this must be text in quotes"),
        (f'name = "{"x" * 501}"', "name: this is over the limit of 500"),
        ("name = “x”", "straight quotes"),
        ("format = 3", "Install a newer gasrig"),
        ('[[standards]]\ncertificate = "C"', "standards.1: the standard has no name"),
        ('[[standards]]\nname = "x"\nexpiry = "soon"', 'standards.1.expiry: "soon" is not a date'),
        ('[[standards]]\nname = "x"\nexpiry = "01/02/2027"', "its day or its month first"),
        ('[[standards]]\nname = "x"\nspecs = ["cem"]', 'Did you mean "cems"?'),
        ('[codes]\nfumes = "x"', 'Did you mean "fume"?'),
        ("logo = 'none.png'", "none.png' cannot be read"),
    ],
    ids=lambda each: each[:30],
)
def test_a_fault_names_its_place(text, message, tmp_path):
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        lab_of(tmp_path, text)
    assert re.search("[一-鿿]", caught.value.text.zh)
    assert not re.search("[a-z]+ [a-z]+ [a-z]+", caught.value.text.zh)


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"BM not a picture", "cannot be used"), (bytes(2_000_001), "2 MB")],
    ids=["no picture", "too large"],
)
def test_a_bad_logo_is_refused(content, message, tmp_path):
    (tmp_path / "logo.png").write_bytes(content)
    (tmp_path / "lab.toml").write_text("logo = 'logo.png'", encoding="utf-8")
    with pytest.raises(InputError, match=message):
        documents_of(tmp_path, SHEETS["fume"], lab=tmp_path / "lab.toml")
