"""Making a register and looking after it."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab import shared
from gasrig.cli.lab.shared import HERE, Folder, Manager, Why, opened, perhaps_logged_in, tell
from gasrig.cli.options import SpecFilesOption
from gasrig.common.decoding import decode
from gasrig.common.errors import GasrigError, InputError
from gasrig.common.text import Text, located, sentences

_LabFile = Annotated[
    Path | None,
    typer.Option("--lab", metavar="FILE"),
    Text(
        "A lab file, whose details and standards are taken over.",
        "实验室文件，导入其中的信息和标准器。",
    ),
]
_Pattern = Annotated[
    str | None,
    typer.Option("--pattern", metavar="TEXT"),
    Text(
        "Of certificate numbers, such as JZ{year}-{n:4}. At first it is {year}-{n:4}.",
        "证书编号的格式，例如 JZ{year}-{n:4}。初始为 {year}-{n:4}。",
    ),
]
_First = Annotated[
    int | None,
    typer.Option("--first", metavar="N", min=1),
    Text(
        "The first count, to carry on from earlier certificates.",
        "起始流水号，用于接续以前的证书。",
    ),
]
_Name = Annotated[
    str, typer.Argument(metavar="NAME"), Text("As certificates print it.", "证书上打印的姓名。")
]

_OR_NONE = Text("With -, it is removed.", "写 - 表示删除。")
_Picture = Annotated[
    Path | None,
    typer.Option(metavar="FILE"),
    sentences(
        Text(
            "A PNG or JPEG picture for issued certificates.",
            "签发时印在证书上的 PNG 或 JPEG 图片。",
        ),
        _OR_NONE,
    ),
]

_SPEC_SAVED = Text(
    "New jobs of {id} ({instrument}) are now done by this specification file.",
    "此后 {id}（{instrument}）的新任务均按此规范文件进行。",
)
_NEXT = Text("The next certificate will be {number}.", "下一份证书的编号为 {number}。")
_SIGNS = Text(
    "Certificates are signed by {name} until {day}. The key's fingerprint (SHA-256):",
    "证书将以“{name}”的密钥签名，有效期至 {day}。密钥指纹（SHA-256）：",
)
_FIRST_PASSWORD = Text(
    "New password for {name} (Enter to leave it for later): ",
    "为{name}设置密码（直接回车可稍后再设）：",
)
_PASSWORD_LINE = Text("each line must be NAME=PASSWORD.", "每行应写成“姓名=密码”。")
_HOW_TO_ADD = Text(
    'Add each person: gasrig lab person NAME --role ROLE --dir "{folder}"'
    "  (calibrator, checker, approver, manager)",
    '添加人员：gasrig lab person 姓名 --role 角色 --dir "{folder}"'
    "（校准员、核验员、批准人、管理员）",
)
_HOW_TO_SET = Text(
    "Checking and issuing need passwords. Set them, the manager's last:",
    "核验和签发需要密码。请逐一设置，管理员的放在最后：",
)


@described(
    Text("Make a register in a folder.", "在文件夹中建立台账。"),
    Text(
        "The lab file's signatories become its first people, and are asked for passwords.",
        "实验室文件中的签署人成为首批人员，并会提示为其设置密码。",
    ),
)
def init(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR"), Text("On a local disk.", "应位于本机磁盘上。")
    ],
    lab: _LabFile = None,
    pattern: _Pattern = None,
    first: _First = None,
    passwords: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        Text(
            "For scripts: lines of NAME=PASSWORD. With -, from standard input.",
            "供脚本使用：每行一个“姓名=密码”。写 - 表示从标准输入读取。",
        ),
    ] = None,
) -> None:
    from gasrig.workflows.lab import laboratory, people, registers, standards, tables

    register = registers.create_register(
        folder, lab, pattern=pattern, first_count=first, password_of=_password_source(passwords)
    )
    tell(Text("Made a register in {folder}.", "已在 {folder} 中建立台账。").format(folder=folder))
    tell(_NEXT.format(number=laboratory.next_number(register)), "")
    everyone = people.people(register)
    shared.present(
        None, tables.of_standards(standards.standards(register)), tables.of_people(everyone)
    )
    tell("", _HOW_TO_ADD.format(folder=folder))
    if waiting := [each.name for each in everyone if not each.has_usable_password()]:
        tell(_HOW_TO_SET, *(f'  gasrig lab password "{name}" --dir "{folder}"' for name in waiting))


def _password_source(path: Path | None) -> Callable[[str], str | None]:
    from gasrig.common.spelling import fold
    from gasrig.common.toml_files import read_small_file

    if path is None:
        if shared.has_terminal():
            return lambda name: shared.asked(_FIRST_PASSWORD.format(name=name), twice=True)
        return lambda name: None
    content = sys.stdin.buffer.read(100_000) if str(path) == "-" else read_small_file(path)
    lines = [line.partition("=") for line in decode(content).splitlines() if line.strip()]
    if not all(equals for _, equals, _ in lines):
        raise InputError(located(path, _PASSWORD_LINE))
    given = {fold(name): password.strip() for name, _, password in lines}
    return lambda name: given.get(fold(name))


@described(
    Text("Add a person, or change one.", "添加或修改人员。"),
    Text(
        "A new one is asked for a password; a script gives it in GASRIG_NEW_PASSWORD.",
        "新人员需要设置密码；脚本可通过环境变量 GASRIG_NEW_PASSWORD 提供。",
    ),
)
def person(
    name: _Name,
    role: Annotated[
        list[str] | None,
        typer.Option(metavar="ROLE"),
        Text(
            "calibrator, checker, approver or manager. Give it once for each role they have.",
            "校准员、核验员、批准人或管理员。有几个角色就写几次。",
        ),
    ] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT"), Text("An approver's position.", "批准人的职务。")
    ] = None,
    english: Annotated[
        str | None,
        typer.Option(metavar="NAME"),
        Text("The name on English certificates.", "英文证书上的姓名。"),
    ] = None,
    approves: Annotated[
        list[str] | None,
        typer.Option(metavar="SPEC"),
        Text(
            "A procedure that this approver may sign for. Give it once for each, or give all.",
            "批准人的授权签字范围。有几个校准程序就写几次；不限时填 all。",
        ),
    ] = None,
    active: Annotated[
        bool | None,
        typer.Option("--active/--left"),
        Text("Somebody who has left can no longer sign.", "启用或停用。停用的人员不能再签署。"),
    ] = None,
    signature: _Picture = None,
    who: Manager = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import people, seals, tables

    register, manager = perhaps_logged_in(folder, who)
    people.need_manager(manager)
    secret = None if people.named(name) else shared.new_password(name)
    saved = people.save_person(
        register,
        manager,
        name,
        role,
        name_en=english,
        title=title,
        active=active,
        password=secret,
        specs=[] if approves == ["all"] else approves,
    )
    if signature:
        seals.save_signature(register, manager or saved, name, _content(signature))
    shared.present(None, tables.of_people([saved]))


def _content(path: Path) -> bytes | None:
    from gasrig.common.files import read_file
    from gasrig.common.toml_files import unreadable
    from gasrig.reports.ink import LARGEST_PICTURE_BYTES

    try:
        return None if str(path) == "-" else read_file(path, LARGEST_PICTURE_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None


@described(
    Text("Set a person's password.", "设置人员的密码。"),
    Text(
        "People change their own, and a manager anybody's. A script gives the new one in"
        " GASRIG_NEW_PASSWORD.",
        "本人可修改自己的密码，管理员可修改任何人的。"
        "脚本可通过环境变量 GASRIG_NEW_PASSWORD 提供新密码。",
    ),
)
def password(name: _Name, who: Manager = "", folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import people

    register = opened(folder)
    found = people.need_named(name)
    if not who and found.has_usable_password() and not people.is_unguarded(register):
        who = name
    register, actor = perhaps_logged_in(folder, who)
    if actor != found:
        people.need_manager(actor)
    people.set_password(register, actor, name, shared.new_password(found.name))
    tell(Text("The password of {name} is set.", "已设置{name}的密码。").format(name=found.name))


@described(
    Text(
        "Take a changed lab file in, or change the numbering, the seal or the key.",
        "重新导入实验室文件，或修改编号规则、印章和签名密钥。",
    ),
    Text(
        "Issued certificates stay as they are. A checked job that this changes is checked again.",
        "已签发的证书不受影响。受到影响的已核验任务须重新核验。",
    ),
)
def update(
    lab: _LabFile = None,
    spec_files: SpecFilesOption = None,
    pattern: _Pattern = None,
    first: _First = None,
    calibrator_may_approve: Annotated[
        bool | None,
        typer.Option("--self-approval/--no-self-approval"),
        Text(
            "Whether a job's calibrator may issue it, once another has checked it.",
            "经他人核验后，是否允许校准员本人签发。",
        ),
    ] = None,
    seal: _Picture = None,
    signing_key: Annotated[
        Path | None,
        typer.Option(metavar="FILE"),
        sentences(
            Text(
                "The PKCS#12 key that signs issued PDFs. A script gives its password in"
                " GASRIG_KEY_PASSWORD.",
                "为签发的 PDF 加数字签名的 PKCS#12 密钥。"
                "脚本可通过环境变量 GASRIG_KEY_PASSWORD 提供其密码。",
            ),
            _OR_NONE,
        ),
    ] = None,
    who: Manager = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import laboratory, people, seals, standards, tables
    from gasrig.workflows.lab.spec_files import take_file

    register, manager = perhaps_logged_in(folder, who)
    if signing_key:
        people.need_manager(manager)
        key = _content(signing_key)
        seals.save_signing_key(register, manager, key, shared.key_password() if key else "")
        if holder := seals.key_holder(register):
            tell(_SIGNS.format(name=holder.name, day=holder.expiry), holder.fingerprint)
    if seal:
        seals.save_seal(register, manager, _content(seal))
    for path in spec_files or ():  # first, as the lab file may name them
        saved = take_file(register, manager, path)
        tell(_SPEC_SAVED.format(id=saved.name, instrument=saved.instrument))
    if (pattern, first, calibrator_may_approve) != (None, None, None):
        laboratory.save_rules(
            register,
            manager,
            pattern=pattern,
            first_count=first,
            calibrator_may_approve=calibrator_may_approve,
        )
    if lab:
        tell(*laboratory.take_lab_file(register, manager, lab))
        shared.present(None, tables.of_standards(standards.standards(register, retired=True)))
    tell(_NEXT.format(number=laboratory.next_number(register)))
    tell(*filter(None, [laboratory.lab_file(register).scope_notice]))


@described(Text("Take a standard or a cylinder out of service.", "停用标准器或气瓶。"))
def retire(
    code: Annotated[
        str, typer.Argument(metavar="ID"), Text("The standard's ID.", "标准器的编号。")
    ],
    why: Why,
    faulty: Annotated[
        bool,
        typer.Option("--faulty"),
        Text(
            "It was bad: list the jobs that used it, and issue no more of them.",
            "该标准器不合格：列出用过它的任务，并禁止签发。",
        ),
    ] = False,
    who: Manager = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import questions, standards, tables

    register, manager = perhaps_logged_in(folder, who)
    retired = standards.retire_standard(register, manager, code, why, faulty=faulty)
    affected = [tables.of_jobs(questions.used(register, code))] if faulty else []
    shared.present(None, tables.of_standards([retired]), *affected)


@described(
    Text(
        "Find any kept file or entry that was changed or removed.", "查找被改动或删除的文件和记录。"
    ),
    Text("The exit status is 1 if there is one.", "发现问题时，退出状态为 1。"),
)
def verify(
    seal: Annotated[
        str,
        typer.Option(metavar="TEXT"),
        Text(
            "A seal that an earlier verify printed, and that was kept elsewhere.",
            "以前校验时显示、并另行保存的封存码。",
        ),
    ] = "",
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import registers

    verdict = registers.verify(opened(folder), seal)
    stray = Text("{path} is not one of the register's files.", "{path} 不是台账保存的文件。")
    tell(*(stray.format(path=path) for path in verdict.strays), *verdict.faults)
    if verdict.faults:
        failed = Text(
            "The register is not intact. Faults: {count}.", "台账不完整，共发现 {count} 处问题。"
        )
        raise GasrigError(failed.format(count=len(verdict.faults)))
    intact = Text(
        "The register is intact: {files} files and {entries} entries of the trail. Seal: {seal}",
        "台账完好：共 {files} 个文件，{entries} 条操作记录。封存码：{seal}",
    )
    tell(intact.format(files=verdict.files, entries=verdict.seal.entry, seal=str(verdict.seal)))


@described(
    Text("Copy the register, even while it is in use.", "备份台账，使用中也可以备份。"),
    Text("The copy is a register, and opens as it is.", "备份本身就是一个台账，可以直接打开。"),
)
def backup(
    target: Annotated[
        Path,
        typer.Argument(metavar="DIR"),
        Text("A new folder for the copy.", "存放备份的新文件夹。"),
    ],
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import registers

    made = registers.back_up(opened(folder), target)
    copied = Text(
        "Copied the register and its {count} files to {path}",
        "已把台账及其 {count} 个文件备份到 {path}",
    )
    tell(copied.format(count=made.files, path=target))
    if made.faults:
        damaged = Text("These were already damaged in the register:", "以下文件在台账中已经损坏：")
        raise GasrigError(damaged, *made.faults)
