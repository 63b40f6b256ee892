"""A manager adds a kind of detector in the console's form, as the manual describes."""

import io

import pypdf
import pytest

from gasrig.specs import catalogue_with
from gasrig.workflows.lab import spec_files
from host_tools.console.visitors import words
from host_tools.register.bench import APPROVER, CALIBRATOR
from host_tools.specs.detectors import FROZEN

NEW, EDIT = "/register/specs/new/?from=methane", "/register/specs/ammonia/edit/"
PROPANE = {
    "id": "propane",
    "number": "LAB-M-3",
    "title.zh": "丙烷检测仪校准方法",
    "title.en": "",
    "instrument.zh": "丙烷检测仪",
    "instrument.en": "Propane detector",
    "gas.name.zh": "丙烷",
    "gas.name.en": "propane",
    "gas.formula": "C3H8",
    "error.points": "10%，40%，60%",
    "example": [],
    "drift": [],
}


@pytest.fixture
def manager(visitor):
    return visitor.speak("en").log_in(APPROVER)


def test_the_form_gives_back_every_key_of_a_file(manager, console):
    with FROZEN.open("rb") as file:
        assert manager.post("/register/specs/", {"file": file}).status_code == 302
    sent = manager.form(EDIT)
    assert manager.post(EDIT, sent).status_code == 302
    (held,) = spec_files.held(console.register)
    assert held.specification.file == catalogue_with([FROZEN])["ammonia"].file
    assert 'id = "ammonia"' in manager.post(EDIT, sent | {"wanted": "file"}).text
    assert "another specification file has this ID" in words(manager.post(NEW, sent))


@pytest.mark.slow
def test_a_new_detector_is_checked_shown_on_a_sample_and_offered(manager, console):
    sent = manager.form(NEW) | PROPANE
    assert "Gas: Lower explosive limit: this is too high for C3H8" in words(manager.post(NEW, sent))
    sent["gas.lel_percent_vol"] = "2.2"
    sample = manager.post(NEW, sent | {"wanted": "certificate.pdf"}).content
    printed = " ".join(each.extract_text() for each in pypdf.PdfReader(io.BytesIO(sample)).pages)
    assert "100 %LEL = 2.2 %vol" in printed and "SIMULATED" in printed and "drift" not in printed
    assert not spec_files.held(console.register)

    assert manager.post(NEW, sent).status_code == 302
    assert "Propane detector" in words(manager.get("/register/standards/new/"))
    manager.log_in(CALIBRATOR)
    assert "manager" in words(manager.post(NEW, sent | {"id": "propane-2"}))
    page = words(manager.post("/new/follow/", {"spec": "propane", "changed": "spec"}))
    assert "Propane detector" in page and "Full scale / %LEL" in page
