from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gasrig.common.errors import BadValueError
from gasrig.sheets.cells import parse_date, parse_quantity
from gasrig.sheets.number_formats import value_cell


@pytest.mark.parametrize(
    ("typed", "mark", "value", "unit"),
    [
        ("３８．８６", ".", "38.86", None),
        ("38。86", ".", "38.86", None),
        ("−0.20", ".", "-0.20", None),
        ("-0.0", ".", "0.0", None),
        ("'5.00", ".", "5.00", None),
        ("1.2E-03", ".", "0.0012", None),
        ("0,103", "unknown", "0.103", None),
        ("1,234", ",", "1.234", None),
        ("1,234", ".", "1234", None),
        ("1.234", "unknown", "1.234", None),
        ("1,234.5", "unknown", "1234.5", None),
        ("1.234,5", ",", "1234.5", None),
        ("1 234,5", ",", "1234.5", None),
        ("3％", ".", "3", "%"),
        ("20 PPM", ".", "20", "µmol/mol"),
        ("20μmol/mol", ".", "20", "µmol/mol"),
        ("41.2 ㎎/㎥", ".", "41.2", "mg/m³"),
        ("41.2 mg/m?", ".", "41.2", "mg/m³"),
        ("34.0℃", ".", "34.0", "°C"),
        ("45秒", ".", "45", "s"),
    ],
)
def test_numbers_keep_their_digits(typed, mark, value, unit):
    quantity = parse_quantity(typed, mark)
    assert (str(quantity.value), quantity.unit) == (value, unit)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        ".",
        "NaN",
        "inf",
        "1..2",
        "1.2.3",
        "1,2,3",
        "38.8O",
        "10²",
        "1½",
        "1_000",
        "<0.1",
        "12 34",
        "1:30",
        "#N/A",
        "9" * 100,
        "1e-99",
    ],
)
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(BadValueError):
        parse_quantity(typed)


@pytest.mark.parametrize(("typed", "mark"), [("1,234", "unknown"), ("1.234", ",")])
def test_a_mark_that_could_be_either_is_refused(typed, mark):
    with pytest.raises(BadValueError, match="thousands separator"):
        parse_quantity(typed, mark)


@given(st.decimals(-9999, 9999, places=3))
def test_any_number_reads_back_in_either_style(value):
    assert parse_quantity(f"{value:f}", ".").value == value
    assert parse_quantity(f"{value:f}".replace(".", ","), ",").value == value


@pytest.mark.parametrize(
    "typed",
    [
        "2026年3月5日",
        "２０２６年０３月０５日",
        "2026/3/5",
        "2026.03.05",
        "20260305",
        "2026-03-05T08:30:00",
        "2026/3/5 8:30",
        "46086",
        "5 March 2026",
        "Mar 5, 2026",
    ],
)
def test_dates(typed):
    assert parse_date(typed) == date(2026, 3, 5)


def test_a_date_with_its_year_last_must_be_unmistakable():
    assert parse_date("25/03/2026") == parse_date("3/25/2026") == date(2026, 3, 25)
    with pytest.raises(BadValueError, match="day or its month first"):
        parse_date("05/03/2026")


@pytest.mark.parametrize("typed", ["2026-02-30", "2026年3月", "26-3-5", "soon", "0226-03-05"])
def test_what_is_no_date_is_refused(typed):
    with pytest.raises(BadValueError, match="not a date"):
        parse_date(typed)


def test_an_expiry_may_be_a_month():
    assert parse_date("2028年2月", month_suffices=True) == date(2028, 2, 29)


@given(st.text("0123456789.,-+eE %年月日/:²٣", max_size=14))
def test_no_cell_crashes_a_parser(typed):
    for parse, kind in ((lambda text: parse_quantity(text).value, Decimal), (parse_date, date)):
        try:
            assert isinstance(parse(typed), kind)
        except BadValueError as error:
            assert str(error).endswith(".")


@pytest.mark.parametrize(
    ("value", "number_format", "text"),
    [
        (0.1 + 0.2, "General", "0.3"),
        (5, "0.00", "5.00"),
        (38.864, "0.0", "38.864"),
        (0.03, "0%", "3%"),
        (0.015, "0.00%", "1.50%"),
        (3, '0"%"', "3"),
        (42, "0000", "0042"),
        (20260305001.0, "General", "20260305001"),
        (True, "General", "True"),
    ],
)
def test_a_format_never_changes_a_number(value, number_format, text):
    assert value_cell(value, number_format).text == text
