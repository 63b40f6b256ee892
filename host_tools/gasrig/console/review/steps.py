"""The steps of the review page: what each asks for, and the workflow that it calls."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms

from gasrig.common.errors import InputError
from gasrig.common.text import NO_TEXT, Text
from gasrig.console import fields
from gasrig.console.logins import signature
from gasrig.console.pages import Request, chosen_file
from gasrig.register.models import Job, StandardCertificate
from gasrig.workflows.lab import adding, corrections, seals, signing, standards
from gasrig.workflows.lab.keys import KEY_PASSWORD
from gasrig.workflows.lab.review import Review
from gasrig.workflows.lab.stock import serves
from gasrig.workflows.lab.typed import DETAILS, REASON

_WHY = {"why": fields.text(REASON, required=True, width="whole")}
_VALUE = {"value": fields.text(Text("Correct value", "更正为"), required=True, width="whole")}
_SEEN = {"seen": fields.hidden()}
_CORRECTED = Text("The correction is kept.", "更正已保存。")
_KEEP = Text("Keep the correction", "保存更正")
_KEPT = Text(
    "The raw record prints the original, your name and the reason. The job must be checked again.",
    "原始记录中将列出原值、更正人和原因。更正后须重新核验。",
)


@dataclass(frozen=True)
class Step:
    title: Text
    explanation: Text
    button: Text
    # Takes the request, the job's number and the fields. May give another job to go on to.
    take: Callable[..., object]
    notice: Text = _CORRECTED
    fields: Mapping[str, forms.Field] = field(default_factory=_WHY.copy)
    signs: bool = False  # it puts a name to a certificate, so a stale login will not do
    danger: bool = False


def _workflow(function: Callable[..., object]) -> Callable[..., object]:
    return lambda request, job_id, **typed: function(request.register, request.who, job_id, **typed)


def _signing(function: Callable[..., object]) -> Callable[..., object]:
    """To the workflows a blank digest is not compared, and a page must always send one."""
    return lambda request, job_id, seen, **typed: _workflow(function)(
        request, job_id, seen=seen or "nothing", **typed
    )


def _complete(request: Request, job_id: int, why: str, **typed: str) -> None:
    filled = {name: text for name, text in typed.items() if text}
    corrections.amend_details(request.register, request.who, job_id, filled, why)


def _choose(request: Request, job_id: int, chosen: str, **typed: Any) -> None:
    corrections.choose_standard(request.register, request.who, job_id, int(chosen or 0), **typed)


def _revise(request: Request, job_id: int, file: object, why: str, other_serial: bool) -> None:
    with chosen_file(request) as path:
        adding.revise(
            request.register, request.who, job_id, path, why, same_serial=not other_serial
        )


def _cancel(request: Request, job_id: int, why: str) -> Job:
    if request.console.station.running(job_id):
        raise InputError(Text("It is running. Stop it first.", "该任务正在运行，请先停止。"))
    return signing.cancel(request.register, request.who, job_id, why)


STEPS = {
    "check": Step(
        Text("Pass the check", "核验通过"),
        Text(
            "You have checked the readings, the results and the details. Your name goes on the"
            " certificate as its checker.",
            "确认已核对读数、结果和各项信息。证书上将以您为核验员。",
        ),
        Text("Confirm the check", "确认核验"),
        _signing(signing.check),
        Text("Checked. It now waits to be issued.", "核验通过，等待签发。"),
        _SEEN,
        signs=True,
    ),
    "issue": Step(
        Text("Issue the certificate", "签发证书"),
        Text(
            "It takes the next number. From then on it cannot be changed, only replaced.",
            "签发时取用下一个证书编号。此后证书不可更改，只能换发。",
        ),
        Text("Issue", "确认签发"),
        _signing(signing.issue),
        Text("Certificate {done.number} is issued.", "证书 {done.number} 已签发。"),
        {
            **_SEEN,
            "language": fields.choice(
                Text("Language of the certificate", "证书语言"),
                (("zh", Text("Chinese", "中文")), ("en", Text("English", "英文"))),
                required=True,
                width="whole",
            ),
        },
        signs=True,
    ),
    "send_back": Step(
        Text("Send back", "退回"),
        Text("Say what the calibrator should mend.", "请写明需要校准员修改的内容。"),
        Text("Send it back", "确认退回"),
        _workflow(signing.send_back),
        Text("It is sent back to its calibrator.", "已退回给校准员。"),
    ),
    "resubmit": Step(
        Text("Resubmit it unchanged", "不作修改，重新提交"),
        Text(
            "Tell the checker why nothing needs to change. A correction resubmits it by itself.",
            "请向核验员说明无须修改的理由。如作了更正，任务会自动重新提交。",
        ),
        Text("Resubmit it", "确认提交"),
        _workflow(signing.resubmit),
        Text("It waits to be checked again.", "已重新提交，等待核验。"),
    ),
    "acknowledge": Step(
        Text("Acknowledge a doubt", "确认疑点"),
        Text(
            "Only if you have looked into it and the data are right. The raw record prints your"
            " name and the reason.",
            "仅在核实数据无误后确认。原始记录中将列出确认人和理由。",
        ),
        Text("Acknowledge", "确认无误"),
        _workflow(corrections.acknowledge),
        Text("The doubt is acknowledged.", "疑点已确认。"),
        {"key": fields.hidden(), **_WHY},
    ),
    "amend": Step(
        Text("Correct a detail", "更正信息"),
        _KEPT,
        _KEEP,
        _workflow(corrections.amend_detail),
        fields={
            "name": fields.choice(
                Text("Detail", "项目"), [(n, e.label) for n, e in DETAILS.items()], width="whole"
            ),
            **_VALUE,
            **_WHY,
        },
    ),
    "complete": Step(
        Text("Fill in what is missing", "补填缺少的信息"), _KEPT, Text("Save", "保存"), _complete
    ),
    "choose": Step(
        Text("Say which standard was used", "指明所用的标准器"),
        _KEPT,
        _KEEP,
        _choose,
        fields={"instead_of": fields.hidden(), **_WHY},
    ),
    "revise": Step(
        Text("Give it a corrected sheet", "上传修订后的表格"),
        Text(
            "The earlier file is kept too, and each changed cell is listed. The job must be checked"
            " again.",
            "原文件仍会保留，改动的单元格将逐一列出。修订后须重新核验。",
        ),
        Text("Upload", "上传"),
        _revise,
        Text("The readings are revised.", "读数已修订。"),
        {
            "file": fields.file(Text("Sheet", "表格"), required=True, width="whole"),
            **_WHY,
            "other_serial": fields.tick(
                Text("The sheet also corrects the serial number", "该表格同时更正了出厂编号"),
                width="whole",
            ),
        },
    ),
    "cancel": Step(
        Text("Cancel the job", "取消任务"),
        Text(
            "It will have no certificate, and stays in the register. This cannot be undone.",
            "该任务将不出具证书，但仍保留在台账中。取消后不能恢复。",
        ),
        Text("Cancel it", "确认取消任务"),
        _cancel,
        Text("The job is cancelled.", "任务已取消。"),
        danger=True,
    ),
    "replace": Step(
        Text("Replace the certificate", "换发证书"),
        Text(
            "This begins a new job with the same readings. Once corrected, checked and issued, it"
            " has its own number, and prints which certificate it replaces and why.",
            "将以相同的读数新建一项任务。经更正、核验和签发后，新证书另行编号，并注明所替换的证书及原因。",
        ),
        Text("Begin the replacement", "开始换发"),
        _workflow(signing.replace),
        Text(
            "This is the replacement. Correct it, and then have it checked and issued.",
            "换发任务已建立。请先更正，再核验、签发。",
        ),
        {
            **_WHY,
            "todays_standards": fields.tick(
                Text(
                    "The standards were listed wrongly: take the register's corrections",
                    "原证书的标准器信息有误，采用台账中更正后的信息",
                ),
                width="whole",
            ),
        },
    ),
    "withdraw": Step(
        Text("Withdraw the certificate", "撤销证书"),
        Text(
            "It no longer stands, and its number is not used again. This cannot be undone.",
            "撤销后证书即告失效，其编号不再使用。撤销后不能恢复。",
        ),
        Text("Withdraw it", "确认撤销"),
        _workflow(signing.withdraw),
        Text("The certificate is withdrawn.", "证书已撤销。"),
        signs=True,
        danger=True,
    ),
    "reading": Step(
        Text("Correct a reading", "更正读数"),
        _KEPT,
        _KEEP,
        _workflow(corrections.amend_reading),
        fields={
            "log_line": forms.IntegerField(widget=forms.HiddenInput),
            **_VALUE,
            **_WHY,
            "sure": fields.tick(
                Text("It is unlikely, and I am sure of it", "该值看似异常，但已核实无误"),
                width="whole",
            ),
        },
    ),
    "condition": Step(
        Text("Correct a condition", "更正条件"),
        _KEPT,
        _KEEP,
        _workflow(corrections.amend_detail),
        fields={**{name: fields.hidden() for name in ("name", "gas", "was")}, **_VALUE, **_WHY},
    ),
}


def asked_by(
    request: Request, step: str, review: Review | None = None, *, together: bool = False
) -> dict[str, forms.Field]:
    """All of a step's fields. To sign jobs `together` always takes a password."""
    asked = _own_fields(request, step, review) | dict(STEPS[step].fields)
    if STEPS[step].signs:
        asked |= signature(request, always=together)
    if step == "issue" and (holder := seals.key_holder(request.register)):
        asked["key_password"] = fields.password(
            KEY_PASSWORD, holder.lapse or Text.of(holder.name), required=True, width="whole"
        )
    return asked


def _own_fields(request: Request, step: str, review: Review | None) -> dict[str, forms.Field]:
    """Those that depend on the job."""
    if review and step == "complete":
        return {
            n: fields.text(DETAILS[n].label, DETAILS[n].hint or NO_TEXT) for n in review.missing
        }
    if review and step == "choose":
        choices = [
            (str(each.id), _cited(each))
            for held in standards.standards(request.register, retired=True)
            for each in reversed(held.certificates)
            if serves(each.facts, review.job.spec)
        ]
        none = "", Text("None: it was not used", "无（未使用该标准器）")
        return {"chosen": fields.choice(Text("Used", "实际使用"), [*choices, none], width="whole")}
    return {}


def _cited(row: StandardCertificate) -> Text:
    facts = row.facts
    until = facts.expiry and Text("until {day}", "有效期至 {day}").format(day=facts.expiry)
    return Text(", ", "，").join(
        (facts.id, row.name, facts.measuring_range, facts.certificate, until)
    )
