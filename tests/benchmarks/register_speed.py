"""How long a search or a page of the list takes with 5,000 jobs and with 50,000.

    PYTHONPATH=tests python -m benchmarks.register_speed

The jobs are copies of one that was really recorded, with made-up customers, serial numbers and
certificates, written straight into the tables. Times are CPU time, the median of 31.
"""

import datetime
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from django.db import connection, transaction

from gasrig.register import search
from gasrig.register.models import Certificate, Job
from gasrig.workflows.lab import adding, questions, tables
from host_tools.register.bench import LAB, sheet

SIZES = (5_000, 50_000)
LIMIT_S, MOST_RATIO = 0.2, 2
JOBS_A_YEAR = 5_000
CHARACTERS = "华东南西北中新海江河山金宏泰安盛达通源丰天星光明远长永昌"
QUERIES = {
    "first page": {},
    "a page in the middle": {"before": 2_500},
    "a rare state": {"states": ["sent_back"]},
    "one character, in most jobs": {"words": "厂"},
    "two characters": {"words": "化工"},
    "two characters, in none": {"words": "鑫鑫"},
    "a customer": {"words": "宏泰安化工"},
    "a serial number": {"words": "SN4217006"},
    "a certificate number": {"words": "JZ2016-1234"},
    "a serial number in none": {"words": "SN0000000"},
    "a common word and a rare state": {"words": "检测仪", "states": ["sent_back"]},
    "two words": {"words": "化工 2016-03"},
}


def fill(model, first, last, chance):
    with transaction.atomic():
        jobs, certificates = [], []
        for number in range(first, last + 1):
            year, count = divmod(number - 1, JOBS_A_YEAR)
            day = datetime.date(2016 + year, 1, 1) + datetime.timedelta(count * 365 // JOBS_A_YEAR)
            name = "".join(chance.choices(CHARACTERS, k=3)) + chance.choice(
                ("化工", "石化", "环保")
            )
            details = {
                "customer": f"{name}有限公司",
                "serial_number": f"SN{chance.randrange(10**7):07}",
            }
            if number == 1234:
                details = {"customer": "宏泰安化工有限公司", "serial_number": "SN4217006"}
            fields = {"id": number, "date": day, "details": model["details"] | details}
            job = Job(
                **model
                | fields
                | {"state": "sent_back" if number % 10 == 0 and number < 100 else "issued"}
            )
            jobs.append(job)
            text, series = f"JZ{day.year}-{count + 1:04}", str(day.year)
            certificates.append(
                Certificate(
                    job=job,
                    number=text,
                    series=series,
                    count=count,
                    issued_on=day,
                    lab={},
                    files={},
                )
            )
        Job.objects.bulk_create(jobs)
        Certificate.objects.bulk_create(certificates)
        for job in jobs:
            search.index(job)


def timed(register, options):
    questions.search(register, **options)  # which connects, as start-up would have
    start = time.process_time()
    page = questions.search(register, **options)
    tables.of_jobs(page.jobs)
    return time.process_time() - start, len(page.jobs)


def main():
    with tempfile.TemporaryDirectory() as name:
        folder, registers, measured = Path(name), [], [{}, {}]
        (folder / "lab.toml").write_text(LAB, encoding="utf-8")
        for size in SIZES:
            registers.append(
                register := registers.create_register(folder / f"台账 {size}", folder / "lab.toml")
            )
            adding.add(register, None, [sheet(folder, "1")])
            fill(Job.objects.values().get(), 2, size, random.Random(1))
        for query, options in QUERIES.items():
            # In turns, so that whatever else the computer is doing slows both alike.
            turns = [[timed(each, options) for each in registers] for _ in range(31)]
            for results, times in zip(measured, zip(*turns, strict=True), strict=True):
                results[query] = statistics.median_low(times)
        print(f"database: {(register.folder / 'register.sqlite3').stat().st_size / 1e6:.0f} MB")
        connection.close()
    met = True
    for name in QUERIES:
        (few, found_few), (many, found_many) = (each[name] for each in measured)
        met &= many < LIMIT_S and many <= MOST_RATIO * few
        print(
            f"{name:32} {few * 1e3:5.2f} ms ({found_few:2} jobs) {many * 1e3:5.2f} ms"
            f" ({found_many:2} jobs)  x {many / few:.2f}"
        )
    sys.exit(not met)


if __name__ == "__main__":
    main()
