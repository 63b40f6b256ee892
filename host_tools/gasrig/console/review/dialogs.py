"""What each step on the review page asks for before it is taken."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gasrig.common.text import NO_TEXT, Text
from gasrig.console.forms import Field
from gasrig.workflows.lab.typed import DETAILS, REASON

_WHY = Field("why", REASON, required=True, width="whole")
_VALUE = Field("value", Text("Correct value", "更正为"), required=True, width="whole")
_KEPT = Text(
    "The raw record prints the original, your name and the reason. The job must be checked again.",
    "原始记录中将列出原值、更正人和原因。更正后须重新核验。",
)


@dataclass(frozen=True)
class Dialog:
    title: Text
    explanation: Text
    button: Text
    fields: tuple[Field, ...] = (_WHY,)
    signs: bool = False  # it puts a name to a certificate, so a stale login will not do
    danger: bool = False


DIALOGS = {
    "check": Dialog(
        Text("Pass the check", "核验通过"),
        Text(
            "You have checked the readings, the results and the details. Your name goes on the"
            " certificate as its checker.",
            "确认已核对读数、结果和各项信息。证书上将以您为核验员。",
        ),
        Text("Confirm the check", "确认核验"),
        (Field("seen", NO_TEXT, kind="hidden"),),
        signs=True,
    ),
    "issue": Dialog(
        Text("Issue the certificate", "签发证书"),
        Text(
            "It takes the next number. From then on it cannot be changed, only replaced.",
            "签发时取用下一个证书编号。此后证书不可更改，只能换发。",
        ),
        Text("Issue", "确认签发"),
        (
            Field("seen", NO_TEXT, kind="hidden"),
            Field(
                "language",
                Text("Language of the certificate", "证书语言"),
                kind="select",
                choices=(("zh", Text("Chinese", "中文")), ("en", Text("English", "英文"))),
                width="whole",
            ),
        ),
        signs=True,
    ),
    "send_back": Dialog(
        Text("Send back", "退回"),
        Text("Say what the calibrator should mend.", "请写明需要校准员修改的内容。"),
        Text("Send it back", "确认退回"),
    ),
    "resubmit": Dialog(
        Text("Resubmit it unchanged", "不作修改，重新提交"),
        Text(
            "Tell the checker why nothing needs to change. A correction resubmits it by itself.",
            "请向核验员说明无须修改的理由。如作了更正，任务会自动重新提交。",
        ),
        Text("Resubmit it", "确认提交"),
    ),
    "acknowledge": Dialog(
        Text("Acknowledge a doubt", "确认疑点"),
        Text(
            "Only if you have looked into it and the data are right. The raw record prints your"
            " name and the reason.",
            "仅在核实数据无误后确认。原始记录中将列出确认人和理由。",
        ),
        Text("Acknowledge", "确认无误"),
        (Field("key", NO_TEXT, kind="hidden"), _WHY),
    ),
    "amend": Dialog(
        Text("Correct a detail", "更正信息"),
        _KEPT,
        Text("Keep the correction", "保存更正"),
        (
            Field(
                "name",
                Text("Detail", "项目"),
                kind="select",
                choices=[(name, each.label) for name, each in DETAILS.items()],
                width="whole",
            ),
            _VALUE,
            _WHY,
        ),
    ),
    "complete": Dialog(
        Text("Fill in what is missing", "补填缺少的信息"), _KEPT, Text("Save", "保存")
    ),
    "revise": Dialog(
        Text("Give it a corrected sheet", "上传修订后的表格"),
        Text(
            "The earlier file is kept too. The job must be checked again.",
            "原文件仍会保留。修订后须重新核验。",
        ),
        Text("Upload", "上传"),
        (
            Field("file", Text("Sheet", "表格"), kind="file", required=True, width="whole"),
            _WHY,
            Field(
                "other_serial",
                Text("The sheet also corrects the serial number", "该表格同时更正了出厂编号"),
                kind="tick",
                width="whole",
            ),
        ),
    ),
    "cancel": Dialog(
        Text("Cancel the job", "取消任务"),
        Text(
            "It will have no certificate, and stays in the register. This cannot be undone.",
            "该任务将不出具证书，但仍保留在台账中。取消后不能恢复。",
        ),
        Text("Cancel it", "确认取消任务"),
        danger=True,
    ),
    "replace": Dialog(
        Text("Replace the certificate", "换发证书"),
        Text(
            "This begins a new job with the same readings. Once corrected, checked and issued, it"
            " has its own number, and prints which certificate it replaces and why.",
            "将以相同的读数新建一项任务。经更正、核验和签发后，新证书另行编号，并注明所替换的证书及原因。",
        ),
        Text("Begin the replacement", "开始换发"),
        (
            _WHY,
            Field(
                "todays_standards",
                Text(
                    "The standards were listed wrongly: use the register's present entries",
                    "原证书的标准器信息有误，改用台账中现有的信息",
                ),
                kind="tick",
                width="whole",
            ),
        ),
    ),
    "withdraw": Dialog(
        Text("Withdraw the certificate", "撤销证书"),
        Text(
            "It no longer stands, and its number is not used again. This cannot be undone.",
            "撤销后证书即告失效，其编号不再使用。撤销后不能恢复。",
        ),
        Text("Withdraw it", "确认撤销"),
        signs=True,
        danger=True,
    ),
}

READING = Dialog(
    Text("Correct a reading", "更正读数"),
    _KEPT,
    Text("Keep the correction", "保存更正"),
    (Field("line", NO_TEXT, kind="hidden"), _VALUE, _WHY),
)
CONDITION = replace(
    READING,
    title=Text("Correct a condition", "更正条件"),
    fields=(Field("key", NO_TEXT, kind="hidden"), _VALUE, _WHY),
)
SURE = Field(
    "sure", Text("I am sure of this value", "已核实，确为此值"), kind="tick", width="whole"
)


def completing(missing: Iterable[str]) -> Dialog:
    fields = [Field(name, DETAILS[name].label, DETAILS[name].hint or NO_TEXT) for name in missing]
    return replace(DIALOGS["complete"], fields=(*fields, _WHY))
