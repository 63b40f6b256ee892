import pytest

from host_tools.typed_sheets import (
    ACRYLONITRILE,
    BREATH,
    FUME,
    HCL,
    analysis_of,
    deviations_of,
    example,
    series,
)


@pytest.mark.parametrize(
    ("name", "row", "at_limit", "beyond", "clause"),
    [
        ("breath-alcohol", "ambient_c,{}", "18,28", "17.9,20", "5.1.1"),
        ("breath-alcohol", "ambient_c,{}", "28", "28.1", "5.1.1"),
        ("breath-alcohol", "ambient_change_c_h,{}", "2", "2.1", "5.1.1"),
        ("breath-alcohol", "humidity_rh,{}", "20", "19", "5.1.2"),
        ("breath-alcohol", "humidity_rh,{}", "40,60", "40,61", "5.1.2"),
        ("breath-alcohol", "resolution,{}", "0.001", "0.01", "5.2.3"),
        ("breath-alcohol", "thermometer_mpe_c,{}", "±0.2", "0.3", "5.2.4"),
        ("breath-alcohol", "flow_meter_class,{}", "1.0级", "1.5", "5.2.5"),
        ("breath-alcohol", "flow,16" + ",{0}" * 10, "15", "14.9", "6.5"),
        ("breath-alcohol", "flow,{}" + ",15.1" * 10, "15", "14", "6.5"),
        ("breath-alcohol", "flow,36" + ",{0}" * 10, "36", "37", "5.2.5"),
        ("cems-high-range", "ambient_c,{}", "15,35", "36", "5.1.1"),
        ("cems-high-range", "humidity_rh,{}", "85%", "86%", "5.1.2"),
        ("cems-high-range", "pressure_kpa,{}", "80", "79.9", "5.1.3"),
        ("cems-high-range", "supply_v,{}", "242", "243", "5.1.4"),
        ("cems-high-range", "zero_gas_purity,{}", "99.999%", "99.99%", "5.2.2"),
        ("cems-high-range", "stopwatch_mpe_s,{}", "0.10", "0.5", "5.2.3"),
        ("cems-high-range", "span_drift,{0},{0},{0}", "210", "209", "6.5"),
        ("acrylonitrile-10", "ambient_c,{}", "15", "14", "4.1.1"),
        ("acrylonitrile-10", "sampling,pumped\nflow_l_min,{}", "1.5", "1.6", "4.2.4"),
        ("acrylonitrile-10", "alarm,{},9", "10", "11", "3.4"),
        ("fume", "ambient_c,{}", "10~30", "10~31", "4.1"),
        ("fume", "atomiser_c,{}", "120", "119", "4.2.1"),
        ("fume", "reference_mpe,{}", "7", "8", "4.2.6"),
        ("fume", "background_mg_m3,{}", "0.05", "0.06", "5.2"),
        ("fume", "reference_date,2026-01-31\ndate,{}", "2026-02-28", "2026-03-01", "4.2.6"),
        ("fume", "reference_date,2025-12-10\ndate,{}", "2026-01-10", "2026-01-11", "4.2.6"),
        ("fume-reference", "sample_time_min,{}", "10", "8", "A"),
    ],
)
def test_a_condition_holds_up_to_its_limit(name, row, at_limit, beyond, clause):
    usual = analysis_of(example(name)).deviations
    assert analysis_of(example(name) + row.format(at_limit)).deviations == usual
    (deviation,) = set(analysis_of(example(name) + row.format(beyond)).deviations) - set(usual)
    assert f"§{clause}" in deviation.en
    assert f"规范 {clause}" in deviation.zh


def test_each_gas_has_its_own_limit_of_uncertainty():
    sheet = example("cems-high-range").replace("gas_uncertainty,2", "gas_uncertainty,3")
    assert deviations_of(sheet) == [
        "CO: Uncertainty of the reference gas was 3 %; §5.2.1 asks for at most 2 %."
    ]


def test_a_standard_is_valid_on_its_last_day():
    sheet = (
        example("fume") + "response_time,5,17,18,17\nstandard_used,Stopwatch,S-7,,,,2026-03-05\n"
    )
    assert deviations_of(sheet + "date,2026-03-05") == []
    (deviation,) = deviations_of(sheet + "date,2026-03-06")
    assert "Stopwatch S-7 expired on 2026-03-05" in deviation
    assert any("expiry was not checked" in each for each in analysis_of(sheet).warnings)


def test_a_level_far_from_its_share_is_one_deviation():
    sheet = HCL + "error,40,40,41,40\nerror,130,130,131,130\nerror,160,160,161,160"
    (deviation,) = deviations_of(sheet)
    assert "130 mg/m³ is at 65 % of full scale" in deviation


def test_a_point_left_out_is_a_deviation():
    (deviation,) = deviations_of(HCL + "error,40,40,41,40\nerror,100,100,101,100")
    assert "not measured at 80 % of full scale" in deviation
    (deviation,) = deviations_of(FUME + series("zero_drift", 0, *[0.01] * 10))
    assert "not measured at 5 m/s" in deviation


def test_a_detector_beyond_the_scope_is_a_deviation():
    (deviation,) = deviations_of(ACRYLONITRILE.replace("100", "200") + "alarm,5,5")
    assert "at most 100 µmol/mol" in deviation


def test_another_set_temperature_is_a_deviation():
    (deviation,) = deviations_of(BREATH + series("temperature", 37, 37.1, *[37] * 5))
    assert "34 °C" in deviation


def test_stated_deviations_come_first_in_both_languages():
    analysis = analysis_of(
        example("fume") + "ambient_c,40\ndeviation,Stopped,已停止\ndeviation,Only"
    )
    assert analysis.deviations[:2] == (("Stopped", "已停止"), ("Only", "Only"))


def test_a_far_reading_is_warned_of_and_kept():
    analysis = analysis_of(HCL + "error,41.2,38.86,392.2,39.53")
    assert "row 6: reading 2 of error, 392.2, is far" in analysis.warnings[0]
    assert analysis.results[0].value == pytest.approx((470.59 / 3 / 41.2 - 1) * 100)


def test_two_far_readings_do_not_hide_each_other():
    warnings = analysis_of(BREATH + "temperature,34,34.1,43.1,34.2,34.1,43.2,34.0").warnings
    assert [each.split()[3] for each in warnings] == ["2", "5"]


@pytest.mark.parametrize(
    "name", ["cems-high-range", "cems-low-range", "acrylonitrile-10", "acrylonitrile-100", "fume"]
)
def test_ordinary_scatter_gets_no_warning(name):
    assert analysis_of(example(name)).warnings == ()


def test_a_missing_gas_uncertainty_takes_the_limit_and_says_so():
    analysis = analysis_of(example("acrylonitrile-100").replace("gas_uncertainty,2\n", ""))
    assert analysis.results[0].uncertainty == pytest.approx(0.767873446)
    assert "gas_uncertainty" in analysis.warnings[0]
