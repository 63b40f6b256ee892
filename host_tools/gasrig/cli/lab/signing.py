"""Checking, issuing, replacing and withdrawing."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

import typer

from gasrig.cli.help_pages import described
from gasrig.cli.lab import shared
from gasrig.cli.lab.jobs import about, tell_review, tell_state
from gasrig.cli.lab.shared import HERE, Folder, JobName, Who, Why, complain, logged_in, tell
from gasrig.cli.language import flagged
from gasrig.common.errors import InputError
from gasrig.common.text import Text

if TYPE_CHECKING:
    from gasrig.register.folder import Register
    from gasrig.register.terms import State

_Jobs = Annotated[
    list[str] | None,
    typer.Argument(metavar="JOB"),
    Text("The jobs' numbers.", "任务号，可以有多个。"),
]
_All = Annotated[
    bool,
    typer.Option("--all"),
    Text("Every job that waits for this.", "处理所有等待此步骤的任务。"),
]
_WHICH = Text("Name the jobs, or give --all.", "请指定任务号，或者使用 --all，二者选一。")
_NONE = Text("No job is waiting for this.", "没有等待此步骤的任务。")
_ISSUED = Text(
    "Job {job} has certificate {number}: {about}", "任务 {job} 已签发，证书编号 {number}：{about}"
)


def _for_each(
    register: "Register", names: list[str] | None, state: "State", step: Callable[[int], None]
) -> None:
    from gasrig.workflows.lab import batches, questions, review

    jobs: list[int | str] = [*(names or (job.id for job in questions.in_state(register, state)))]
    refused = False
    for error in batches.in_turn(jobs, lambda name: step(review.find_job(register, name).id)):
        if error:
            complain(*error.texts)
            refused = True
    if not jobs:
        tell(_NONE)
    if refused:
        raise typer.Exit(InputError.exit_status)


@described(
    Text("Sign jobs as their checker.", "以核验员身份核验任务。"),
    Text("Look at each first, with `lab show`.", "请先用 `lab show` 逐一查看。"),
)
def check(who: Who, names: _Jobs = None, every: _All = False, folder: Folder = HERE) -> None:
    from gasrig.register.terms import State
    from gasrig.workflows.lab import signing

    if every == bool(names):
        raise InputError(_WHICH)
    register, person = logged_in(folder, who)
    _for_each(
        register,
        names,
        State.RECORDED,
        lambda job: tell_review(signing.check(register, person, job)),
    )


@described(
    Text("Number and freeze the certificates of checked jobs.", "为已核验的任务编号并签发证书。"),
    Text(
        "They are in Chinese unless --lang is given. If the register has a signing key, a script"
        " gives its password in GASRIG_KEY_PASSWORD.",
        "不指定 --lang 时，证书为中文。台账设有签名密钥时，"
        "脚本可通过环境变量 GASRIG_KEY_PASSWORD 提供其密码。",
    ),
)
def issue(who: Who, names: _Jobs = None, every: _All = False, folder: Folder = HERE) -> None:
    from gasrig.register.terms import State
    from gasrig.workflows.lab import seals, signing

    if every == bool(names):
        raise InputError(_WHICH)
    register, person = logged_in(folder, who)
    password = shared.key_password() if seals.key_holder(register) else ""
    seals.signing_key(register, password)  # so that a wrong one is refused once, not for each job

    def step(job: int) -> None:
        made = signing.issue(register, person, job, flagged("zh"), key_password=password)
        tell(_ISSUED.format(job=job, number=made.number, about=about(made.job)))
        tell(*(f"  {folder / path}" for path in made.files.values()))

    _for_each(register, names, State.CHECKED, step)


@described(Text("Send a job back to its calibrator.", "把任务退回给校准员。"))
def send_back(name: JobName, why: Why, who: Who, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import review, signing

    register, person = logged_in(folder, who)
    tell_state(signing.send_back(register, person, review.find_job(register, name).id, why))


@described(Text("Cancel a job that will have no certificate.", "取消不再出具证书的任务。"))
def cancel(name: JobName, why: Why, who: Who, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import review, signing

    register, person = logged_in(folder, who)
    tell_state(signing.cancel(register, person, review.find_job(register, name).id, why))


@described(
    Text("Begin a certificate's replacement, as a new job.", "换发证书：为其建立一个新任务。"),
    Text(
        "Correct that job, check it and issue it. The new certificate prints the reason.",
        "随后更正、核验并签发该任务。换发原因将打印在新证书上。",
    ),
)
def replace(
    name: JobName,
    why: Why,
    who: Who,
    todays_standards: Annotated[
        bool,
        typer.Option("--todays-standards"),
        Text(
            "Take the standards' certificates as they have been corrected since.",
            "采用此后更正过的标准器证书信息，而不是原证书签发时的。",
        ),
    ] = False,
    folder: Folder = HERE,
) -> None:
    from gasrig.workflows.lab import review, signing

    register, person = logged_in(folder, who)
    old = review.find_job(register, name)
    tell_state(signing.replace(register, person, old.id, why, todays_standards=todays_standards))


@described(Text("Withdraw a certificate.", "撤销证书。"))
def withdraw(name: JobName, why: Why, who: Who, folder: Folder = HERE) -> None:
    from gasrig.workflows.lab import review, signing

    register, person = logged_in(folder, who)
    tell_state(signing.withdraw(register, person, review.find_job(register, name).id, why))
