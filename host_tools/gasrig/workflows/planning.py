"""From a job file to the plan that a board runs."""

from collections.abc import Collection
from datetime import date
from pathlib import Path
from typing import Any

from gasrig.common.errors import InputError
from gasrig.common.spelling import suggestion
from gasrig.common.text import AND, Language, Text, located, sentences
from gasrig.common.toml_files import read_toml, validate
from gasrig.model.specification import Catalogue
from gasrig.plans.builder import THE_JOB, Plan
from gasrig.plans.procedure import procedure
from gasrig.plans.rehearsal import rehearsed
from gasrig.reports.lab import LabFile, read_lab
from gasrig.reports.lab_cylinders import with_cylinders
from gasrig.specs import CATALOGUE


def make_plan(
    spec: str,
    job_path: Path | None = None,
    *,
    virtual: bool = False,
    manual: bool = False,
    language: Language = "zh",
    lab: Path | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> Plan:
    """On the virtual rig, the procedure's own job serves where none is given.

    `language` is that of the prompts, where the job states none.
    """
    if job_path is None and not virtual:
        raise InputError(
            Text(
                "A run needs a job file, with the full scale or the cylinders' certified values."
                f" Write one with `gasrig template {spec} --out job.toml`, and give it with --job.",
                "运行需要任务文件，其中写明满量程或各气瓶的标准值。"
                f"请用 `gasrig template {spec} --out job.toml` 生成，填好后用 --job 指定。",
            )
        )
    content = {"language": language} | (read_toml(job_path) if job_path else {})
    lab_file = read_lab(lab, catalogue)[0] if lab else None
    source = str(job_path) if job_path else THE_JOB
    plan = plan_for_job(
        spec, content, source, virtual=virtual, manual=manual, lab=lab_file, catalogue=catalogue
    )
    if job_path is None:
        plan.filled_in = ()
    return plan


def plan_for_job(
    spec: str,
    content: dict[str, Any],
    source: str | Text,
    *,
    virtual: bool,
    manual: bool = False,
    lab: LabFile | None = None,
    catalogue: Catalogue = CATALOGUE,
) -> Plan:
    builder = Plan
    if manual:
        from gasrig.plans.by_hand import HandPlan

        builder = HandPlan
    declared = procedure(catalogue[spec])
    try:
        stated = catalogue.resolve(str(content.get("spec", spec))).name
    except InputError as error:
        raise InputError(located(source, "spec", error.text, key="spec")) from None
    if stated != spec:
        other = Text(
            "{source} is a job for {stated}, not for {spec}.",
            "{source} 是 {stated} 的任务文件，不能用于 {spec}。",
        )
        raise InputError(other.format(source=source, stated=stated, spec=spec))
    content, cylinder_rows = with_cylinders(
        content | {"spec": spec}, lab, source, spec=catalogue[spec], today=date.today()
    )
    filled_in: tuple[str, ...] = ()
    if virtual:
        content, filled_in = rehearsed(declared, content)
    job = validate(declared.job, content, source)
    faults = [
        located(source, key, _not_among(spec, name, known), key=key)
        for key, names, known in (
            ("items", job.items or (), declared.items),
            ("sources", job.sources, (*declared.sources, *builder.OWN_SOURCES)),
        )
        for name in names
        if name not in known
    ]
    if faults:
        raise InputError(*faults)
    job = job.with_own_sources()
    plan = builder(declared.rig, job, source, catalogue[spec])
    plan.filled_in = filled_in
    for row in cylinder_rows:
        plan.row(*row)
    declared.build(job, plan)
    return plan


def _not_among(spec: str, name: str, known: Collection[str]) -> Text:
    return sentences(
        Text(f"{spec} has no {name}.", f"{spec} 中没有 {name}。"),
        suggestion(name, set(known)),
        Text("It has {names}.", "可用的有 {names}。").format(names=AND.join(known)),
    )
