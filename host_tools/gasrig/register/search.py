"""The full-text index of jobs, which finds any part of a word without reading every job.

SQLite's trigrams need three characters, and many Chinese names have two. So each job is also
indexed with a mark between its characters, which makes a trigram of any one or two of them.
"""

from collections.abc import Iterable

from django.db import connection

from gasrig.common.spelling import fold, printable
from gasrig.register.files import sha256
from gasrig.register.models import Job

_SEARCHED = (
    "customer",
    "instrument",
    "model",
    "manufacturer",
    "serial_number",
    "order_number",
    "record_number",
    "calibrator",
)
_MARK = "\u241f"
_MOST_WORDS, _LONGEST_WORD = 10, 100
_BEYOND_ALL = 2**62


def key(typed: str) -> str:
    """What two spellings of one name or number have in common."""
    return fold(printable(typed))


def index(job: Job) -> None:
    issued = getattr(job, "certificate", None)  # a migration's job has no properties
    words = [job.details.get(name, "") for name in _SEARCHED]
    words += [issued.number if issued else "", job.date.isoformat() if job.date else ""]
    text = " ".join(map(key, words))
    tags = [
        _tag("state", job.state),
        _tag("spec", job.spec),
        _tag("serial", job.details.get("serial_number", "")),
        *(_tag("used", each) for each in job.standards),
    ]
    with connection.cursor() as cursor:
        cursor.execute(
            "REPLACE INTO register_search (rowid, whole, apart, tags) VALUES (%s, %s, %s, %s)",
            [job.id, text, _MARK.join(["", *text, ""]), " ".join(tags)],
        )


def find(
    words: str = "", *, before: int | None = None, limit: int | None = None, **tags: Iterable[str]
) -> list[int]:
    """The jobs that have every word, and one of the values of each tag, newest first."""
    keys = [word[:_LONGEST_WORD] for word in map(key, words.split()[:_MOST_WORDS]) if word]
    terms = [_term(word) for word in keys]
    for name, values in tags.items():
        if choices := [f"tags:{_phrase(_tag(name, each))}" for each in values]:
            terms.append(f"({' OR '.join(choices)})")
    bound = min(before or _BEYOND_ALL, _BEYOND_ALL)
    if not terms:
        jobs = Job.objects.filter(id__lt=bound).order_by("-id")
        return list(jobs.values_list("id", flat=True)[:limit])
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT rowid FROM register_search WHERE register_search MATCH %s AND rowid < %s"
            + " AND instr(whole, %s)" * len(keys)
            + " ORDER BY rowid DESC LIMIT %s",
            [" AND ".join(terms), bound, *keys, limit or -1],
        )
        return [row[0] for row in cursor.fetchall()]


def _term(word: str) -> str:
    """Enough to narrow the search. A number's start, such as its year, is common to thousands."""
    if len(word) > 4 and word[-4:].isdecimal():
        word = word[-4:]
    if len(word) >= 3:
        return f"whole:{_phrase(word)}"
    return f"apart:{_phrase(_MARK.join(word if len(word) == 2 else ['', word, '']))}"


def _tag(name: str, value: str) -> str:
    """Three Chinese characters made from a hash: one trigram, which hardly another value has."""
    number = int(sha256(f"{name} {key(value)}".encode()), 16)
    return "".join(chr(0x4E00 + (number >> shift) % 2**14) for shift in (0, 14, 28))


def _phrase(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
