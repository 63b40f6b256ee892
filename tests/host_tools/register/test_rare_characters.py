"""A character that no font has, and names that only look different."""

import io

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

import gasrig
from gasrig.common.errors import InputError
from gasrig.workflows.lab import customers, laboratory, questions, signing
from gasrig.workflows.lab.documents import documents
from host_tools.register.bench import LAB

RARE, PRIVATE = "\U0002bc20", "\ue000"


def lab_file(folder, characters):
    """With a font that draws each of them as a triangle."""
    pen, font = TTGlyphPen(None), FontBuilder(1000)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((1000, 0))
    pen.closePath()
    names = [".notdef", *(f"u{ord(each):X}" for each in characters)]
    font.setupGlyphOrder(names)
    font.setupCharacterMap(dict(zip(map(ord, characters), names[1:], strict=True)))
    font.setupGlyf(dict.fromkeys(names, pen.glyph()))
    font.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": "Rare", "styleName": "Regular", "psName": "Rare"})
    font.setupOS2(fsType=0)
    font.setupPost()
    font.save(folder / "rare.ttf")
    (folder / "lab.toml").write_text(f"font = 'rare.ttf'\n{LAB}", encoding="utf-8")
    return folder / "lab.toml"


@pytest.mark.slow
def test_it_is_not_issued_until_the_lab_gives_a_font_that_has_it(printing, tmp_path):
    name = f"甲{RARE}{PRIVATE}公司"
    job = printing.add(customer=name)
    assert "U+E000, U+2BC20" in printing.open_checks(job)["font"].text.en
    with pytest.raises(InputError, match="No font here has"):
        printing.sign(job)
    laboratory.take_lab_file(printing.register, printing.approver, lab_file(tmp_path, PRIVATE))
    assert "has U+2BC20" in printing.open_checks(job)["font"].text.en
    both = lab_file(tmp_path, RARE + PRIVATE)
    laboratory.take_lab_file(printing.register, printing.approver, both)
    (tmp_path / "rare.ttf").unlink()
    signing.issue(printing.register, printing.approver, job)
    _, content = documents(printing.register, job)["certificate.pdf"]
    cover = PdfReader(io.BytesIO(content)).pages[0]
    assert name in "".join(cover.extract_text().split())
    assert any("Rare" in each["/BaseFont"] for each in cover["/Resources"]["/Font"].values())


@pytest.mark.slow
def test_with_a_lab_file_alone(lab, tmp_path):
    sheet, path = lab.sheet(customer=f"甲{RARE}"), lab_file(tmp_path, RARE)
    assert "font" not in {each.topic for each in gasrig.analyze(sheet, lab=path).checks}
    (tmp_path / "rare.ttf").write_bytes(b"no font")
    with pytest.raises(InputError, match="not a TrueType"):
        gasrig.analyze(sheet, lab=path)
    path.write_text(LAB, encoding="utf-8")
    assert "font" in {each.topic for each in gasrig.analyze(sheet, lab=path).checks}


def test_correcting_a_slip_mends_it_too(lab):
    job = lab.add(model="M-7😀")
    assert "font" in lab.open_checks(job)
    lab.amend(job, "model", "M-7")
    assert "font" not in lab.open_checks(job)


def test_a_name_pasted_from_a_pdf_is_the_same_customer(lab):
    jobs = [lab.add("ＳＮ－１", customer="\u2ed3沙化工"), lab.add("SN-2", customer="长沙化工")]
    assert [each.name for each in customers.customers(lab.register)] == ["长沙化工"]
    found = questions.search(lab.register, "长沙").jobs
    assert {each.id: each.details["serial_number"] for each in found} == dict(
        zip(jobs, ("SN-1", "SN-2"), strict=True)
    )
