"""The seal, the signatures and the digital signature; and copies of what no longer stands."""

import datetime
import io

import pytest
import time_machine
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from pypdf import PdfReader

from gasrig.common.errors import InputError
from gasrig.reports.ink import ink_of
from gasrig.workflows.lab import documents, laboratory, registers, seals, signing
from host_tools.register.bench import APPROVER, CALIBRATOR, CHECKER
from host_tools.register.keys import KEY_PASSWORD, key_file, pdfsig, picture


def sizes(pdf):
    return sorted(
        each.image.size for page in PdfReader(io.BytesIO(pdf)).pages for each in page.images
    )


def files(lab, job):
    return {name: pdf for name, (_, pdf) in documents.documents(lab.register, job).items()}


@pytest.mark.slow
def test_a_certificates_life_from_the_command_line(printing, command, tmp_path, monkeypatch):
    lab, manager = printing, ("--as", APPROVER, "--dir", printing.folder)
    private = rsa.generate_private_key(65537, 2048)
    (key := tmp_path / "密钥.p12").write_bytes(key_file(private=private))
    (seal := tmp_path / "章.png").write_bytes(picture(200, 200))
    (hand := tmp_path / "签名.png").write_bytes(picture(90, 30, "black"))
    monkeypatch.setenv("GASRIG_KEY_PASSWORD", KEY_PASSWORD)
    assert command("lab", "update", "--signing-key", key, "--seal", seal, *manager)[0] == 0
    assert command("lab", "person", CHECKER, "--signature", hand, *manager)[0] == 0
    seals.save_signature(lab.register, lab.approver, APPROVER, picture(80, 40, "blue"))
    job = lab.checked()
    draft = files(lab, job)["certificate.pdf"]
    assert (sizes(draft), b"/ByteRange" in draft) == ([], False)

    assert command("lab", "issue", job, *manager)[0] == 0
    issued = files(lab, job)
    assert sizes(issued["certificate.pdf"]) == [(80, 40), (90, 30), (200, 200)]
    assert sizes(issued["record.pdf"]) == [(90, 30)]
    for pdf in (issued["certificate.pdf"], issued["record.pdf"]):
        verdict = pdfsig(pdf, tmp_path)
        for said in ("Signature is Valid", "Total document signed", "ETSI.CAdES.detached"):
            assert said in verdict
        assert b"pdfaid" in pdf[pdf.index(b"%%EOF") :]  # it still says that it is PDF/A
        at = pdf.index(b"stream") + 20
        changed = pdf[:at] + bytes([pdf[at] ^ 1]) + pdf[at + 1 :]
        assert "Digest Mismatch" in pdfsig(changed, tmp_path)
    for path in filter(lambda each: each.is_file(), lab.folder.rglob("*")):
        assert KEY_PASSWORD.encode() not in path.read_bytes() and b"key-1" not in path.read_bytes()

    signing.withdraw(lab.register, lab.approver, job, "出错")
    name, copy = documents.documents(lab.register, job, "zh", "certificate.pdf")["certificate.pdf"]
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(copy)).pages]
    assert len(pages) == len(PdfReader(io.BytesIO(issued["certificate.pdf"])).pages) > 1
    assert all("已撤销" in each and "WITHDRAWN" in each for each in pages) and "甲化工" in pages[0]
    assert (name, b"/ByteRange" in copy) == ("withdrawn_JZ-0001_0042_certificate.pdf", False)
    assert next(lab.folder.rglob("*_certificate.pdf")).read_bytes() == issued["certificate.pdf"]
    assert registers.verify(lab.register).faults == []


@pytest.mark.slow
def test_a_replaced_certificate_names_the_one_that_stands(lab):
    first = lab.issued().job_id
    second = signing.replace(lab.register, lab.calibrator, first, "型号有误").id
    lab.amend(second, "model", "M-8")
    assert documents.documents(lab.register, first)["record.pdf"][0].startswith("JZ-0001")
    lab.sign(second)
    handed = documents.documents(lab.register, first)
    assert {name.partition("_")[0] for name, _ in handed.values()} == {"replaced"}
    said = PdfReader(io.BytesIO(handed["record.pdf"][1])).pages[0].extract_text()
    assert "REPLACED" in said and "Certificate JZ-0002 replaces it" in said


@pytest.mark.slow
def test_a_wrong_password_or_an_expired_key_takes_no_number(lab, tmp_path):
    seals.save_signing_key(lab.register, lab.approver, key_file(days=(-1, 2)), KEY_PASSWORD)
    job, later = lab.checked(), datetime.datetime.now(datetime.UTC) + datetime.timedelta(3)
    for password, fault in (("", "password is needed"), ("key-2", "password is wrong")):
        with pytest.raises(InputError, match=fault):
            signing.issue(lab.register, lab.approver, job, key_password=password)
    with time_machine.travel(later), pytest.raises(InputError, match="is valid only from"):
        signing.issue(lab.register, lab.approver, job, key_password=KEY_PASSWORD)
    assert (lab.states(), laboratory.next_number(lab.register)) == (["checked"], "JZ-0001")
    assert not (lab.folder / "certificates").exists()
    assert signing.issue(lab.register, lab.approver, job, key_password=KEY_PASSWORD).count == 1
    assert "Signature is Valid" in pdfsig(files(lab, job)["certificate.pdf"], tmp_path)
    seals.save_signing_key(lab.register, lab.approver, None)
    assert b"/ByteRange" not in files(lab, lab.issued("2").job_id)["certificate.pdf"]


@pytest.mark.parametrize(
    ("made", "password", "fault"),
    [
        (lambda: b"", KEY_PASSWORD, "not a PKCS#12"),
        (picture, KEY_PASSWORD, "not a PKCS#12"),
        (lambda: key_file()[:300], KEY_PASSWORD, "not a PKCS#12"),
        (key_file, "other", "password is wrong"),
        (lambda: key_file(password=""), "", "must have a password"),
        (lambda: key_file(days=(-9, -1)), KEY_PASSWORD, "valid only from"),
        (lambda: key_file(days=(2, 9)), KEY_PASSWORD, "valid only from"),
        (lambda: key_file(private=rsa.generate_private_key(65537, 1024)), KEY_PASSWORD, "2048"),
        (lambda: key_file(private=ec.generate_private_key(ec.SECP256K1())), KEY_PASSWORD, "P-256"),
    ],
)
def test_a_key_that_cannot_sign_is_not_taken(lab, made, password, fault):
    with pytest.raises(InputError, match=fault):
        seals.save_signing_key(lab.register, lab.approver, made(), password)
    assert seals.key_holder(lab.register) is None


def test_people_set_their_own_signature_and_only_a_manager_anything_else(lab):
    seals.save_signature(lab.register, lab.checker, CHECKER, picture())
    for refused in (
        lambda: seals.save_signature(lab.register, lab.checker, CALIBRATOR, picture()),
        lambda: seals.save_seal(lab.register, lab.checker, picture()),
        lambda: seals.save_signing_key(lab.register, lab.checker, key_file(), KEY_PASSWORD),
    ):
        with pytest.raises(InputError, match="role of manager"):
            refused()


def test_a_picture_loses_its_paper_and_one_that_is_none_is_refused():
    from PIL import Image

    ink = Image.open(io.BytesIO(ink_of(picture(1000, 500, kind="JPEG"))))
    assert ink.width == 500 and abs(ink.height - 250) <= 8  # JPEG smears its edges
    assert (ink.getpixel((250, 125))[3], max(ink.getchannel("A").tobytes()) > 250) == (0, True)
    for content, fault in ((b"<svg/>", "PNG or JPEG"), (picture()[:200], "PNG or JPEG")):
        with pytest.raises(InputError, match=fault):
            ink_of(content)
    with pytest.raises(InputError, match="nothing but paper"):
        ink_of(picture(colour="white"))
