"""The scope, the approvers' authorisations and the validation, as a manager meets them."""

import datetime

import pytest

from gasrig.common.text import Text
from gasrig.reports.validation import Trial, Validation
from gasrig.workflows.lab import laboratory, people
from host_tools.console.visitors import words
from host_tools.register.bench import APPROVER, PASSWORD


def test_the_manager_is_told_until_a_scope_is_given(lab, visitor):
    address = "/register/laboratory/"
    typed = visitor.log_in(APPROVER).form(address) | {"part": "details", "accreditation": "认可"}
    assert typed.pop("interval_advice")
    visitor.post(address, typed)
    assert not laboratory.lab_file(lab.register).interval_advice
    assert "尚未填写认可范围" in words(visitor.get("/"))
    visitor.post(address, {"part": "cmc", "spec": "cems", "uncertainty": "3 %"})
    assert "尚未填写认可范围" not in words(visitor.get("/"))


def test_an_approver_is_given_procedures(lab, visitor):
    address = f"/register/people/{lab.approver.id}/"
    typed = {"roles": lab.approver.roles, "is_active": "on", "password": PASSWORD}
    visitor.log_in(APPROVER).post(address, typed | {"specs": ["fume"]})
    assert people.person(lab.register, lab.approver.id).specs == ["fume"]
    assert "授权签字范围：fume" in words(visitor.get("/register/people/"))


@pytest.mark.slow
def test_a_validation_is_kept_and_an_upgrade_outdates_it(lab, visitor, monkeypatch):
    trial = Trial(Text.of("g"), Text.of("t"), "1", Text.of("1"), True)
    made = Validation("0.0.1", datetime.datetime(2025, 3, 5), [(Text.of("Python"), "3")], [trial])
    monkeypatch.setattr("gasrig.workflows.validation.validate", lambda: made)
    assert "尚未通过确认" not in words(visitor.log_in(APPROVER).get("/"))
    visitor.post("/register/validation/new/", {})
    link = visitor.get("/register/validation/").text.split('">下载')[0].rsplit('"', 1)[1]
    assert visitor.get(link).content.startswith(b"%PDF")
    assert "尚未通过确认" in words(visitor.get("/"))
    monkeypatch.setattr("gasrig.workflows.lab.validations.version", lambda name: "0.0.1")
    assert "当前版本已通过确认" in words(visitor.get("/register/validation/"))
