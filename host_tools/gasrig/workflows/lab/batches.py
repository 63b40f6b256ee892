"""Several jobs at once: signing them in turn, and their documents as one file."""

import io
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from gasrig.common.errors import InputError
from gasrig.common.text import Language
from gasrig.register.folder import Register
from gasrig.workflows.lab import documents

_Job = TypeVar("_Job")
_Done = TypeVar("_Done")

# SQLite has no queue: a writer who waits tries again every 0.1 s, and gives up after a minute.
_LONGEST_TURN_S, _PAUSE_S = 1, 0.12


def in_turn(jobs: Iterable[_Job], step: Callable[[_Job], _Done]) -> Iterator[_Done | InputError]:
    """Each is a change of its own, and one that is refused stops no other."""
    paused_s = time.monotonic()
    for job in jobs:
        if time.monotonic() - paused_s > _LONGEST_TURN_S:
            time.sleep(_PAUSE_S)
            paused_s = time.monotonic()
        try:
            yield step(job)
        except InputError as error:
            yield error


def zipped_documents(
    register: Register, job_ids: Iterable[int], language: Language, *wanted: str
) -> bytes:
    """Gives the wanted documents of several jobs as one ZIP file."""
    with zipfile.ZipFile(made := io.BytesIO(), "w") as archive:
        for job_id in job_ids:
            for name, content in documents.documents(register, job_id, language, *wanted).values():
                archive.writestr(name, content)
    return made.getvalue()
