"""Some weeks of a laboratory, played through the workflows beside a model of what happened.

Its people are honest and make slips. They mend their own slips before they sign. Beyond that they
look into nothing unless a check asks them to.
"""

import datetime
import random
from collections import Counter
from dataclasses import dataclass, field, replace
from decimal import ROUND_HALF_EVEN, Decimal

from gasrig.common.errors import InputError
from gasrig.register.terms import Way
from gasrig.workflows.lab import (
    adding,
    beginning,
    corrections,
    customers,
    drafts,
    laboratory,
    people,
    signing,
    standards,
)
from gasrig.workflows.lab.beginning import NewJob, Subject

FIRST_DAY = datetime.date(2025, 3, 3)
FAR = datetime.date(2099, 1, 1)
WATCH = {"id": "W", "name": "电子秒表", "serial_number": "W-1", "mpe": "0.1 s/h"}
GAS = {"id": "G", "name": "丙烯腈标准物质", "unit": "umol/mol", "uncertainty": 2, "expiry": FAR}
METER = {"name": "流量计", "accuracy": "4.0 级", "certificate": "CF", "expiry": FAR}


@dataclass
class Paper:
    """A real certificate, which may not have reached the register, or have been mistyped."""

    number: str
    first: datetime.date
    last: datetime.date = FAR
    value: Decimal | None = None
    row: object = None
    typed: Decimal | None = None


@dataclass
class Work:
    """A real calibration."""

    serial: str
    day: datetime.date
    customer: str
    calibrator: object
    filling: Paper
    meter: str
    readings: list
    way: str
    model: str = "M-1"
    typed: dict = field(default_factory=dict)  # slips that are yet to be mended
    job: int = 0
    state: str = "on paper"
    changes: list = field(default_factory=list)  # what its record must show
    checker: object = None
    replaces: "Work | None" = None
    sheet: dict = field(default_factory=dict)


class Weeks:
    def __init__(self, bench, seed, clock, printed):
        self.bench, self.register, self.clock, self.printed = bench, bench.register, clock, printed
        self.chance, self.today, self.tally = random.Random(seed), FIRST_DAY, Counter()
        self.manager, self.everyone = bench.approver, people.people(bench.register)
        self.addresses = {"甲厂": "甲路", "乙厂": "乙路", "丙厂": "丙路"}
        self.works, self.meters, self.faulty, self.watches, self.fillings = [], [], set(), [], []
        self.watches.append(Paper("W0", FIRST_DAY, self.in_days(3, 25)))
        self.enter_watch()
        self.refill(slip=False)
        self.buy_meter()

    def in_days(self, least, most):
        return self.today + datetime.timedelta(days=self.chance.randint(least, most))

    def one(self, *states):
        found = [each for each in self.works if each.state in states]
        return self.chance.choice(found) if found else None

    def having(self, role):
        return [each for each in self.everyone if role in each.roles]

    def play(self, steps):
        events = [self.wait, self.calibrate, self.record, self.sign] * 3
        events += [self.refill, self.renew_watch, self.enter_watch, self.mend_filling]
        events += [self.buy_meter, self.condemn, self.move, self.mend, self.check, self.check]
        events += [self.send_back, self.replace, self.replace, self.withdraw]
        self.calibrate()
        for _ in range(steps):
            self.chance.choice(events)()
        self.enter_watch()
        while self.one("on paper"):
            self.record()
        while work := self.one("open", "checked"):
            self.sign(work)

    # The standards and the customers

    def wait(self):
        self.today = self.in_days(1, 6)
        self.clock.move_to(datetime.datetime.combine(self.today, datetime.time(12)).astimezone())

    def enter(self, table, first):
        """In the console, or by a lab file, with or without its first day."""
        dated = {"valid_from": first} if self.chance.random() < 0.5 else {}
        if self.chance.random() < 0.6:
            held = (each.standard.code for each in standards.standards(self.register, retired=True))
            code = table["id"] if table["id"] in held else None
            return standards.save_standard(self.register, self.manager, table | dated, code)
        lines = (f'{key} = "{value}"' for key, value in (table | dated).items())
        self.bench.inbox.mkdir(exist_ok=True)
        path = self.bench.inbox / "lab.toml"
        path.write_text("\n".join(["[[standards]]", *lines]), encoding="utf-8")
        laboratory.merge_lab_file(self.register, self.manager, path)
        return standards.standard(self.register, table["id"]).certificates[-1]

    def renew_watch(self):
        """Its certificate reaches the register later."""
        last = max(self.in_days(5, 25), self.watches[-1].last + datetime.timedelta(days=1))
        self.watches.append(Paper(f"W{len(self.watches)}", self.today, last))

    def enter_watch(self):
        for each in (each for each in self.watches if not each.row):
            table = WATCH | {"certificate": each.number, "expiry": each.last}
            each.row = self.enter(table, each.first)

    def refill(self, slip=True):
        if self.fillings and self.fillings[-1].first == self.today:
            return  # no cylinder is used up in a day
        count = len(self.fillings)
        paper = Paper(f"G{count}", self.today, value=Decimal(490 + 3 * count).scaleb(-1))
        paper.typed = paper.value + Decimal("0.1") * (slip and self.chance.random() < 0.4)
        table = GAS | {"certificate": paper.number, "lot": paper.number, "value": paper.typed}
        paper.row = self.enter(table, self.today)
        self.fillings.append(paper)

    def mend_filling(self):
        for each in (each for each in self.fillings if each.typed != each.value):
            table, each.typed = each.row.table | {"value": each.value}, each.value
            each.row = standards.correct_certificate(
                self.register, self.manager, each.row.id, table, "抄错"
            )

    def buy_meter(self):
        self.meters.append(code := f"F{len(self.meters)}")
        self.enter(METER | {"id": code, "serial_number": f"{code}-1"}, self.today)

    def condemn(self):
        if len(sound := [each for each in self.meters if each not in self.faulty]) > 1:
            self.faulty.add(code := self.chance.choice(sound))
            standards.retire_standard(self.register, self.manager, code, "超差", faulty=True)

    def move(self):
        for row in customers.customers(self.register)[:1]:
            address = self.addresses[row.name] = self.addresses[row.name] + "东"
            customers.save_customer(self.register, self.manager, row.name, address, "", row.id)

    # The jobs

    def calibrate(self):
        chance = self.chance
        work = Work(
            serial=f"N{len(self.works)}",
            day=self.today,
            customer=chance.choice(list(self.addresses)),
            calibrator=chance.choice(self.having("calibrator")),
            filling=self.fillings[-1],
            meter=chance.choice([each for each in self.meters if each not in self.faulty]),
            readings=[Decimal(chance.randint(480, 490)).scaleb(-1) for _ in range(3)],
            way=chance.choice(("by ID", "by value", "naming its meter", "begun")),
        )
        slips = {
            "customer": chance.choice([each for each in self.addresses if each != work.customer]),
            "date": str(self.in_days(-8, -1)),
            "model": "M-7",
            "reading": work.readings[0] + Decimal("0.2"),
        }
        work.typed = {name: value for name, value in slips.items() if chance.random() < 0.2}
        customer = work.typed.get("customer", work.customer)
        work.sheet = {
            **{"customer": customer, "customer_address": self.addresses[customer]},
            **{"instrument": "检测仪", "model": work.typed.get("model", work.model)},
            **{"manufacturer": "某厂", "serial_number": work.serial},
            **{"date": work.typed.get("date", str(work.day)), "calibrator": work.calibrator.name},
            **{"ambient_c": "21", "humidity_rh": "50"},
        }
        self.works.append(work)
        if work.way == "begun":
            subject, chosen = Subject(details=work.sheet), {"standards": [work.meter]}
            new = NewJob("acrylonitrile", Way.SHEET, [subject], settings=chosen)
            work.job = beginning.begin(self.register, work.calibrator, new)[0].id

    def rows(self, work):
        level = work.filling.value if work.way == "by value" else "G"
        readings = [work.typed.get("reading", work.readings[0]), *work.readings[1:]]
        rows = [["spec", "acrylonitrile"], ["full_scale", 100], ["resolution", "0.1"]]
        rows += [
            ["error", level, *readings],
            ["response_time", level, 45, 46, f"45.{work.serial[1:]}"],
        ]
        rows += [["standard_used", work.meter]] * (work.way == "naming its meter")
        return [[str(cell) for cell in row] for row in (*rows, *work.sheet.items())]

    def written(self, work):
        self.bench.inbox.mkdir(exist_ok=True)
        path = self.bench.inbox / f"{work.serial}.csv"
        path.write_text("\n".join(map(",".join, self.rows(work))), encoding="utf-8")
        return path

    def record(self):
        if not (work := self.one("on paper")):
            return
        if work.job:
            adding.attach(self.register, work.calibrator, [work.job], self.written(work))
        else:
            (added,) = adding.add(self.register, work.calibrator, [self.written(work)])
            work.job = added.job.id
        work.state = "open"

    def amend(self, work, name, value):
        corrections.amend_detail(self.register, work.calibrator, work.job, name, value, "笔误")
        work.state = "open"

    def mend(self, work=None):
        """Its own slips, by a correction, in the grid or by another file."""
        if not (work := work or self.one("open", "checked")):
            return
        right = {"customer": work.customer, "date": str(work.day), "model": work.model}
        for name, slip in list(work.typed.items()):
            del work.typed[name]
            if name == "reading":
                work.changes.append(("error", str(slip), str(work.readings[0])))
                cell = (4, 3), str(work.readings[0])
            else:
                work.changes.append((name, slip, right[name]))
                if self.chance.random() < 0.5:
                    self.amend(work, name, right[name])
                    continue
                work.sheet[name] = right[name]
                cell = ([row[0] for row in self.rows(work)].index(name) + 1, 2), right[name]
            if self.chance.random() < 0.5:
                drafts.save_cells(self.register, work.calibrator, work.job, dict([cell]))
                drafts.keep_draft(self.register, work.calibrator, work.job, "抄错")
            else:
                adding.revise(self.register, work.calibrator, work.job, self.written(work), "抄错")
            work.state = "open"

    def send_back(self):
        if (work := self.one("open", "checked")) and not self.bench.is_in(work.job, "sent_back"):
            signing.send_back(self.register, self.manager, work.job, "请复核")
            work.state = "open"

    def check(self, work=None):
        """Without looking, so that whatever changes afterwards must undo it."""
        if (work := work or self.one("open")) and not self.bench.is_in(work.job, "checked"):
            others = [each for each in self.having("checker") if each != work.calibrator]
            work.checker, work.state = self.chance.choice(others), "checked"
            signing.check(self.register, work.checker, work.job)

    def replace(self):
        if work := self.one("issued"):
            job = signing.replace(self.register, work.calibrator, work.job, "型号有误")
            model, changes = work.model + "A", [*work.changes]
            new = replace(
                work, job=job.id, state="open", replaces=work, model=model, changes=changes
            )
            new.typed, new.sheet = {"model": work.model}, dict(work.sheet)
            work.state = "being replaced"
            self.works.append(new)

    def withdraw(self):
        if work := self.one("issued", "being replaced"):
            signing.withdraw(self.register, self.manager, work.job, "结果无效")
            work.state = "withdrawn"

    # Signing

    def watches_of(self, work):
        return [each for each in self.watches if each.first <= work.day <= each.last]

    def is_sound(self, work):
        is_withdrawn = work.replaces and work.replaces.state == "withdrawn"
        return self.watches_of(work) and work.meter not in self.faulty and not is_withdrawn

    def answer(self, work, check):
        """What an honest person does about a check. False if the job must be given up."""
        topic, valid = check.topic, self.watches_of(work)
        self.tally[topic] += 1

        def choose(chosen):
            corrections.choose_standard(self.register, work.calibrator, work.job, chosen, "核实")

        if topic in ("missing", "address"):
            self.amend(work, "customer_address", self.addresses[work.customer])
        elif topic == "which" or (topic in ("faulty", "retired") and work.meter not in self.faulty):
            choose(work.meter)
        elif topic in ("refill", "cylinder"):
            choose(work.filling.row.id)
        elif topic in ("expired", "gap") and any(not each.row for each in valid):
            self.enter_watch()
        elif topic == "gap" and valid:
            choose(valid[-1].row.id)
            self.bench.acknowledge(work.job, *self.bench.open_checks(work.job).keys() & {"gap"})
        elif (
            topic in ("changed", "date", "copy", "instrument", "outlier", "overruled")
            and check.kind == "doubt"
        ):
            corrections.acknowledge(self.register, work.calibrator, work.job, check.key, "核实")
        else:
            return False
        return True

    def sign(self, work=None):
        if not (work := work or self.one("open", "checked")):
            return None
        self.mend_filling()
        self.mend(work)
        order = ("refill", "cylinder", "which")
        for _ in range(10):
            checks = self.bench.open_checks(work.job)
            if not checks:
                break
            check = min(checks.values(), key=lambda each: each.topic not in order)
            if not self.answer(work, check):
                assert not self.is_sound(work), f"an honest job is stuck: {check.text.en}"
                return self.give_up(work)
        assert not checks, f"checks keep coming: {[each.text.en for each in checks.values()]}"
        assert self.is_sound(work), f"nothing stops {work}"
        self.check(work)
        approver = self.chance.choice([e for e in self.having("approver") if e != work.calibrator])
        signing.issue(self.register, approver, work.job)
        work.state = "issued"
        if work.replaces:
            work.replaces.state = "replaced"
        return self.compare(work, approver)

    def give_up(self, work):
        self.check(work)
        try:
            signing.issue(self.register, self.manager, work.job)
        except InputError:
            signing.cancel(self.register, work.calibrator, work.job, "不能出具")
            work.state = "cancelled"
            self.tally["blocked"] += 1
        assert work.state == "cancelled"

    def compare(self, work, approver):
        issue, analysis = self.printed.pop()
        record = analysis.record
        error = sum(work.readings) / 3 - work.filling.value
        rounded = error.quantize(Decimal("0.1"), ROUND_HALF_EVEN) + 0
        assert analysis.select("error")[0].reported == str(rounded)
        listed = {each.id: each for each in record.standards}
        assert listed.keys() == {"G", "W", work.meter}
        assert listed["G"].certificate == work.filling.number
        assert listed["G"].measuring_range == f"{work.filling.value} µmol/mol"
        assert listed["W"].certificate in (each.number for each in self.watches_of(work))
        names = ("customer", "customer_address", "serial_number", "model", "date")
        true = (work.customer, self.addresses[work.customer], work.serial, work.model, work.day)
        assert tuple(map(record.settings.given.get, names)) == true
        people_named = (work.calibrator.name, work.checker.name, approver.name, self.today)
        assert (issue.calibrator, issue.checker, issue.approver, issue.day) == people_named
        shown = [(each.name, each.original, each.value) for each in record.corrections]
        assert [each for each in work.changes if each not in shown] == []
        if self.addresses[work.customer] != work.sheet["customer_address"]:
            assert ("customer_address", true[1]) in (each[::2] for each in shown)
        self.tally["issued"] += 1
