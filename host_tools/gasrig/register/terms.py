"""The register's states, roles and actions: what is stored, and what people read."""

from enum import StrEnum

from gasrig.common.text import Text


class _Worded(StrEnum):
    label: Text

    def __new__(cls, value: str, label: Text | None = None) -> "_Worded":
        member = str.__new__(cls, value)
        member._value_, member.label = value, label or Text.of(value)
        return member


class State(_Worded):
    BEGUN = "begun", Text("awaiting readings", "待录入")
    RECORDED = "recorded", Text("recorded", "待核验")
    SENT_BACK = "sent_back", Text("sent back", "已退回")
    CHECKED = "checked", Text("checked", "待签发")
    ISSUED = "issued", Text("issued", "已签发")
    REPLACED = "replaced", Text("replaced", "已被替换")
    WITHDRAWN = "withdrawn", Text("withdrawn", "已撤销")
    CANCELLED = "cancelled", Text("cancelled", "已取消")


UNCHECKED = (State.RECORDED, State.SENT_BACK)
WITH_READINGS = (*UNCHECKED, State.CHECKED)
OPEN = (State.BEGUN, *WITH_READINGS)


class Role(_Worded):
    CALIBRATOR = "calibrator", Text("calibrator", "校准员")
    CHECKER = "checker", Text("checker", "核验员")
    APPROVER = "approver", Text("approver", "批准人")
    MANAGER = "manager", Text("manager", "管理员")


class Way(_Worded):
    SHEET = "sheet", Text("on a sheet", "填写表格")
    BY_HAND = "by_hand", Text("by hand, with prompts", "按提示手动操作")
    RIG = "rig", Text("on the rig", "在校准装置上运行")


class Action(_Worded):
    CREATED = "created", Text("created the register", "建立台账")
    MIGRATED = "migrated", Text("brought the register to a new format", "升级台账格式")
    LAB = "lab", Text("set the laboratory's details", "设置实验室信息")
    SPEC_FILE = "spec_file", Text("saved a specification file", "保存规范文件")
    SPEC_FILE_RETIRED = "spec_file_retired", Text("retired a specification file", "停用规范文件")
    NUMBERING = "numbering", Text("set the rules of issue", "设置签发规则")
    SEAL = "seal", Text("set the picture of the seal", "设置印章图片")
    SIGNING_KEY = "signing_key", Text("set the signing key", "设置签名密钥")
    SIGNATURE = "signature", Text("set the picture of a signature", "设置签名图片")
    SHARED = "shared", Text("began to serve other desks", "开启局域网访问")
    UNSHARED = "unshared", Text("ceased to serve other desks", "关闭局域网访问")
    VALIDATED = "validated", Text("validated the software", "确认软件")
    PERSON = "person", Text("saved a person", "保存人员")
    PASSWORD = "password", Text("set a password", "设置密码")
    STANDARD = "standard", Text("saved a standard", "保存标准器")
    RENEWED = "renewed", Text("added a standard's certificate", "登记标准器的新证书")
    RETIRED = "retired", Text("retired a standard", "停用标准器")
    CUSTOMER = "customer", Text("saved a customer", "保存客户")
    INSTRUMENT = "instrument", Text("saved an instrument", "保存仪器")
    BEGUN = "begun", Text("began the job", "新建任务")
    CHOSEN = "chosen", Text("chose the job's standards", "选用标准器")
    TAKEN_OVER = "taken_over", Text("took the job over from", "接手任务，原校准员为")
    STOPPED = "stopped", Text("stopped the work at the bench", "停止装置的运行")
    RECORDED = "recorded", Text("recorded the readings", "登记读数")
    REVISED = "revised", Text("revised the readings", "修订读数")
    AMENDED = "amended", Text("made a correction", "更正")
    ACKNOWLEDGED = "acknowledged", Text("acknowledged a doubt", "确认疑点")
    FOLLOWED = "followed", Text("changed what the job rests on", "修改任务所依据的信息")
    CHECKED = "checked", Text("checked the job", "核验通过")
    UNCHECKED = "unchecked", Text("undid the check by a change", "因内容变动，核验失效")
    SENT_BACK = "sent_back", Text("sent the job back", "退回")
    RESUBMITTED = "resubmitted", Text("resubmitted the job unchanged", "未作修改，重新提交")
    ISSUED = "issued", Text("issued the certificate", "签发证书")
    REPLACING = "replacing", Text("began a replacement", "发起换发")
    REPLACED = "replaced", Text("replaced the certificate", "换发证书")
    WITHDRAWN = "withdrawn", Text("withdrew the certificate", "撤销证书")
    CANCELLED = "cancelled", Text("cancelled the job", "取消任务")
