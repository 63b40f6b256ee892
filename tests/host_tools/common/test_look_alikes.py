"""Names that look alike are one name, and are printed in ordinary characters."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasrig.common.look_alikes import plain_text
from gasrig.common.spelling import fold


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("\u2ed3沙\u2f24学", "长沙大学"),
        ("\u2ec4安\u2ee9河\u2edb机\u2f1a", "西安黄河风机厂"),
        ("客\u2f3e", "客户"),
        ("\uf90a山", "金山"),
        ("刘\ue863", "刘䶮"),
        ("ＳＮ－２０２６／０１７．Ａ", "SN-2026/017.A"),
        ("某\u200b公\u00ad司\ufe00\u202c", "某公司"),
        ("Paci\ufb01c\u00a0Mu\u0308ller", "Pacific Müller"),
    ],
)
def test_a_pasted_name_is_the_name_that_it_looks_like(pasted, plain):
    assert plain_text(pasted) == plain
    assert fold(pasted) == fold(plain)


@pytest.mark.parametrize(
    "text", ["某（集团）公司，二分厂：Ⅱ号", "10⁻⁶ mg/m³ ℃ µmol", "①号 Москва", "甲－乙"]
)
def test_what_is_meant_is_printed_as_typed(text):
    assert plain_text(text) == text


@pytest.mark.parametrize(
    ("one", "other"),
    [("АВС-1", "abc1"), ("ΧΤ-2", "XT2"), ("某【集团】", "某(集团)"), ("艾•买", "艾·买")],
)
def test_letters_and_signs_of_one_shape_match(one, other):
    assert fold(one) == fold(other)


@pytest.mark.parametrize(("one", "other"), [("O1", "01"), ("l1", "11"), ("µg", "mg"), ("己", "已")])
def test_different_characters_stay_apart(one, other):
    assert fold(one) != fold(other)


@given(st.text(st.characters(min_codepoint=0x2E00, max_codepoint=0xFFFF), max_size=8))
def test_a_name_matches_its_own_plain_form(text):
    assert fold(plain_text(text)) == fold(text)
