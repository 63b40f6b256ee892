"""What a certificate claims, and what its pages say of their figures."""

import io

import pytest
from pypdf import PdfReader

from gasrig.analysis.results import analyze_record
from gasrig.reports.lab import read_lab
from gasrig.specs import CATALOGUE
from host_tools.analysis.clean_jobs import BREATH, JOBS, LAB, found, judged
from host_tools.reports import papers
from host_tools.reports.papers import SHEETS, documents_of, job, lacking, pages, text_of
from host_tools.typed_sheets import EXAMPLES, record_of

SCOPED = papers.LAB.with_name("lab-v2.toml")
CLAIMING = 'accreditation = "Accredited."\n' + LAB


def drawn_on_the_cover(documents):
    """The mark is a circle, and nothing else on a cover has a curve."""
    cover = PdfReader(io.BytesIO(documents.files["certificate.pdf"])).pages[0]
    return any(operator == b"c" for _, operator in cover.get_contents().operations)


@pytest.mark.slow
def test_a_result_outside_the_scope_is_marked_and_a_cmc_is_not_called_k_uc(tmp_path):
    documents = documents_of(tmp_path, SHEETS["acrylonitrile"] + job(), "en", SCOPED)
    _, details, results = pages(documents, "certificate")
    assert not documents.analysis.draft and not documents.warnings and drawn_on_the_cover(documents)
    claims = "Accredited as L0000. Results marked ※ are outside", "uncertainty that is not marked †"
    assert lacking(details, *claims) == [] and "interval" not in details.lower()
    # 5 % of 20.0 and of 49.8 are over the budget's 0.8 and 1.6. Nothing raises the U at 80.5.
    rows = "20.0 18.3 -1.7 -8.3 % 1.0†", "49.8 48.7 -1.1 -2.3 % 2.5†", "77.7 -2.8※ -3.5 %※ 2.3"
    assert lacking(results, *rows, "accreditation: Error at 80.5 µmol/mol;") == []


@pytest.mark.slow
def test_a_procedure_outside_the_scope_claims_nothing(tmp_path):
    sheet = SHEETS["fume"] + job() + "interval_advice,yes\n"
    documents = documents_of(tmp_path, sheet, "zh", SCOPED)
    text = text_of(documents, "certificate")
    assert not documents.analysis.draft and not drawn_on_the_cover(documents)
    assert "does not claim" in documents.warnings[0].en
    assert lacking(text, "L0000", "※") == ["L0000", "※"]
    # The largest error has its own U, and the means end where 13 % of 8 mg/m³ does.
    assert (
        lacking(
            text, "》（征求意见稿）", "复校时间间隔", "8.2 7.5 -9 % 13 %", "最大示值误差 -9 % 13 %"
        )
        == []
    )
    assert lacking(text_of(documents, "record"), "已知示值误差-3.5 %未作修正") == []


@pytest.mark.slow
def test_with_no_scope_all_is_claimed_and_the_manager_is_told(tmp_path):
    (lab := tmp_path / "lab.toml").write_text(CLAIMING, encoding="utf-8")
    documents = documents_of(tmp_path, BREATH, "en", lab)
    (notice,) = documents.warnings
    certificate, record = (text_of(documents, name) for name in ("certificate", "record"))
    assert "No scope" in notice.en and "Noscope" not in certificate + record
    assert "Accredited." in certificate and "advisedinterval" in certificate
    assert "tooneartodecide" in record and "toonear" not in certificate


@pytest.mark.parametrize(
    ("job", "cmc", "outside"),
    [
        ("breath-alcohol", 'uncertainty = "1 %"', {("temperature_error", None)}),
        ("cems-low-range", 'uncertainty = "1 %"\ngas = "HCl"', {("error", "CO")}),
        (
            "fume",
            'uncertainty = "5 %"\nrange = "(1~6) mg/m3"',
            {("error", None), ("max_error", None)},
        ),
    ],
)
def test_a_scope_is_of_a_quantity_a_gas_and_a_range(job, cmc, outside):
    spec = judged(JOBS[job]).spec
    results = judged(JOBS[job], f'{CLAIMING}[[cmc]]\nspec = "{spec}"\n{cmc}').results
    assert {(each.item, each.gas) for each in results if each.outside_scope} == outside


def test_the_lab_files_approver_signs_only_their_procedures():
    lab = read_lab(SCOPED, CATALOGUE)[0].for_job("cems", "en")
    topics = {each.topic for each in analyze_record(record_of(JOBS["cems-low-range"]), lab).checks}
    assert "people" in topics and "code" not in topics


def test_only_a_draft_is_cited_as_one():
    assert found(BREATH, (EXAMPLES / "lab.toml").read_text("utf-8")) == []
    assert found(BREATH + "basis,JJF(冀) XXX-2024\n") == ["error code"]
    assert found(JOBS["acrylonitrile-10"] + "basis,JJF XXXX（报批稿）\n") == ["error code"]
