"""A lab file to fill in, with comments."""

from textwrap import fill

from gasrig.common.text import Language, Text
from gasrig.model.specification import Catalogue
from gasrig.model.standards import Kind

_STANDARD = """\
[[standards]]
name.zh = ""
name.en = ""
serial_number = ""  # {}
range = ""  # {}
accuracy = ""  # {}
certificate = ""  # {}
traced_to = ""  # {}
expiry = ""  # {}
specs = []  # {}
# valid_from = ""  # {}
# id = ""  # {}
# kind = ""  # {}
# gas = ""  # {}
# value = ""  # {}
# unit = ""  # {}
# uncertainty = ""  # {}
# error = ""  # {}
# lot = ""  # {}
# mpe = ""  # {}"""
_CMC = """\
# [[cmc]]
# spec = "cems"
# uncertainty = "3.2 %"
# gas = "HCl"
# range = "(30~170) mg/m3"\
"""
_STANDARD_HINTS = (
    Text("its own number", "编号"),
    Text("measuring range", "测量范围"),
    Text("uncertainty, accuracy class or error limit", "不确定度、准确度等级或最大允许误差"),
    Text("required: its certificate's number", "必填。证书编号"),
    Text("who issued that certificate", "溯源单位"),
    Text(
        'required: such as "2027-03-05", or "none"', '必填。有效期至，例如 "2027-03-05" 或 "长期"'
    ),
    Text(
        'used for these, such as ["cems"]; empty for all',
        '用于哪些规范，例如 ["cems"]；留空表示全部',
    ),
    Text("the first day on which it served", "生效日期（气瓶填启用日期）"),
    Text(
        'a short name by which jobs and sheets cite it, such as "A1"',
        '识别号，供任务和表格引用，例如 "A1"',
    ),
    Text("only if its name does not say", "类别，从名称看不出时填写"),
    Text('a cylinder\'s gas, such as "HCl"', '气瓶：组分，例如 "HCl"'),
    Text("a cylinder's certified value", "气瓶：标准值"),
    Text('"umol/mol", "mg/m3" or "mg/L"', '气瓶：单位，"umol/mol"、"mg/m3" 或 "mg/L"'),
    Text("relative, in %, k = 2", "相对扩展不确定度，%，k = 2"),
    Text("a reference monitor's error as found, in %", "参比仪器：实测示值误差，%"),
    Text("a cylinder's lot", "气瓶：批号"),
    Text('a meter\'s error limit, such as "0.2 °C"', '仪表：最大允许误差，例如 "0.2 °C"'),
)


def _both(key: str) -> str:
    return f'{key}.zh = ""\n{key}.en = ""'


def lab_template(catalogue: Catalogue, language: Language) -> str:
    """Gives a blank lab file, with a comment on each key."""
    listed = ", ".join(catalogue)
    kinds = fill(", ".join(Kind), 70)
    parts = (
        (
            "The laboratory's details, for `gasrig report --lab FILE`. Type between the quotes.\n"
            "Where a key ends in .zh or .en, one language is enough: it then serves for both.",
            "实验室信息，供 `gasrig report --lab 文件名` 使用。请在英文引号之间填写。\n"
            "以 .zh、.en 结尾的项分别为中文、英文；只填其一时，两种语言的文件都用它。",
            "format = 2",
        ),
        ("Required. The laboratory's name.", "必填。实验室名称。", _both("name")),
        ("Required. Its address.", "必填。实验室地址。", _both("address")),
        ("Telephone, e-mail or website.", "电话、电子邮箱或网址。", 'contact = ""'),
        (
            "A PNG, JPEG or SVG file of up to 2 MB, beside this file. Keep the single quotes.",
            "徽标：与本文件同目录的 PNG、JPEG 或 SVG 文件，不超过 2 MB。请保留单引号。",
            "logo = ''",
        ),
        (
            "Only for a character that gasrig's fonts lack: a .ttf or .otf file that has it.",
            "仅在内置字体缺字时填写：含有该字的 .ttf 或 .otf 字体文件。",
            "font = ''",
        ),
        (
            "The place of calibration, for jobs that name none.",
            "校准地点。任务或表格中未填写时采用。",
            _both("place"),
        ),
        (
            "A sentence on the laboratory's authorisation or accreditation, for the certificate.",
            "实验室授权或认可情况的说明，印在证书的说明页。",
            _both("accreditation"),
        ),
        (
            "The accreditation mark, as a picture like the logo. It and that sentence are printed\n"
            "only within the scope that [[cmc]] gives.",
            "认可标识，图片要求同徽标。认可标识和上述说明只印在 [[cmc]] 所列范围内的证书上。",
            "accreditation_mark = ''",
        ),
        (
            "false leaves the advice on the interval out (ISO/IEC 17025 §7.8.4.3).",
            "填 false 则证书上不给出复校时间间隔的建议（ISO/IEC 17025 7.8.4.3）。",
            "interval_advice = true",
        ),
        (
            "A sentence on what the standards are traceable to, for the certificate.",
            "测量标准溯源性的说明，印在证书的说明页。",
            _both("traceability"),
        ),
        (
            "Required. Who issues the certificates, and their position.",
            "必填。证书批准人及其职务。",
            f"[signatories]\n{_both('approver')}\n{_both('approver_title')}",
        ),
        (
            'The procedures that the approver may sign for, such as ["cems"]; empty for all.',
            '批准人的授权范围，例如 ["cems"]；留空表示全部。',
            "approver_specs = []",
        ),
        (
            "The calibrator and the checker, for jobs that name none.",
            "校准员和核验员。任务或表格中未填写时采用。",
            f"{_both('calibrator')}\n{_both('checker')}",
        ),
        (
            "Each specification's number. That of cems is required, as gasrig knows none;\n"
            "for breath-alcohol and fume it knows only the drafts' numbers.\n"
            'To cite a draft as one, write "报批稿" or "征求意见稿".',
            "校准规范的代号。gasrig 没有 cems 规范的代号，使用时必填；\n"
            "breath-alcohol 和 fume 只有草案的代号，正式发布后请填写。\n"
            '依据草案时，填 "报批稿" 或 "征求意见稿"。',
            "[codes]\n" + "\n".join(f'{name} = ""' for name in catalogue),
        ),
        (
            f"Required. Copy this table for each measurement standard. The specs are\n{listed}.\n"
            f"The keys with a # are optional: remove the # to use one. The kinds are\n{kinds}.",
            f"必填。每件测量标准一段，可复制本段。specs 可选：\n{listed}。\n"
            f"带 # 的各项选填，使用时去掉行首的 #。"
            f"kind 可选：\n{kinds}。",
            _STANDARD.format(*(hint.say(language) for hint in _STANDARD_HINTS)),
        ),
        (
            "The laboratory's CMC for a procedure: no smaller U is then printed, and results\n"
            "outside every CMC are outside its scope of accreditation. Remove the # to use it.\n"
            "gas and range may be left out.",
            "实验室对某一规范的校准和测量能力（CMC），证书上的不确定度不会小于它。\n"
            "各项 CMC 同时就是认可范围，范围以外的结果会在证书上标出。\n"
            "使用时去掉行首的 #。gas 和 range 可省略。",
            _CMC,
        ),
    )
    return "\n".join(
        "# " + Text(en, zh).say(language).replace("\n", "\n# ") + f"\n{toml}\n"
        for en, zh, toml in parts
    )
