"""The specifications of a register: those that gasrig ships, and the laboratory's own files.

Like the models, these functions read the register that the thread is using.
"""

from gasrig.model.specification import Catalogue, Specification
from gasrig.register.models import Job, Lab
from gasrig.specs import CATALOGUE


def versions() -> dict[str, list[str]]:
    """Every version of each of the laboratory's files, by id, from the oldest.

    A blank version marks the file as retired.
    """
    return Lab.objects.values_list("spec_files", flat=True).first() or {}


def lab_catalogue(job: Job | None = None) -> Catalogue:
    """As it is today. For a job, it has the very file that the job is done by."""
    files = (each[-1] or each[-2] for each in versions().values())
    return CATALOGUE.with_files(*files, job.spec_file if job else "")


def is_retired(spec: str) -> bool:
    """No new job is begun by such a file. Earlier jobs keep it."""
    return spec not in CATALOGUE and not versions()[spec][-1]


def specification_named(spec: str) -> Specification:
    """Today's version. A file's gas and unit never change once a job has used it."""
    return CATALOGUE.get(spec) or lab_catalogue()[spec]


def specification_of(job: Job) -> Specification:
    """Gives a job's specification, from the very file that the job keeps."""
    return CATALOGUE.with_files(job.spec_file)[job.spec]
