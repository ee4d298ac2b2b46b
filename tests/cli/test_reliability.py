import numpy as np
import pytest

LOAD = ("--cov", 0.25, "--exponent", 1.6, "--load-mean", 0.67, "--load-sd", 0.19)


def test_design_point(cli):
    found = cli("design-point", "--gamma", 1.6, *LOAD, "--json").json
    expected = {"beta": 3.612, "probability": 0.00197, "load_factor": 1.181}
    expected |= {"probability_asce": 1.410e-3, "probability_sans": 9.68e-5}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    text = cli("design-point", "--gamma", 1.6, *LOAD)
    assert "3.612" in text.out and not text.err


def test_the_back_calculations_are_for_a_50_year_map_only(cli):
    found = cli("design-point", "--gamma", 1.6, *LOAD, "--map-probability", 0.01, "--json").json
    assert found["probability_asce"] is None and found["beta"] > 3.612


@pytest.mark.parametrize(
    ("options", "gamma"), [((), 1.596), (("--cov", 0.15), 1.572), (("--cov", 0.5), 1.783)]
)
def test_calibrate(cli, options, gamma):
    assert cli("calibrate", "baravalle-kohler", *options, "--json").json["gamma"] == pytest.approx(
        gamma, abs=1e-3
    )
    text = cli("calibrate", "baravalle-kohler", *options).out
    assert f"{gamma}" in text and "4.70 over 1 year" in text


def test_one_material_site_by_site(cli):
    found = cli("calibrate", "picozzi", "--material", "concrete", "--per-site", "--json").json
    assert (found["gamma"], found["beta_before"]["mean"]) == pytest.approx((1.05, 4.47), abs=0.01)
    assert np.mean([site["factor"] for site in found["sites"]]) == pytest.approx(1.06, abs=0.01)
    assert "\n40 " in cli("calibrate", "picozzi", "--material", "concrete", "--per-site").out


def test_a_map_that_is_too_low_takes_that_much_more_factor(cli):
    assert cli("calibrate", "bakker", "--map-ratio", 1.2, "--json").json["gamma"] == pytest.approx(
        1.92, abs=2e-3
    )


def test_a_copy_is_edited_and_never_overwritten(cli, tmp_path):
    file = tmp_path / "mine.toml"
    assert cli("calibrate", "bakker", "--copy", file).code == 0
    errors = (
        "[model_errors]\nmap = { standard = { mean = 0.8, cov = 0.1 }, advanced = { mean = 1, cov = 0.1 } }"
    )
    file.write_text(edited := f"{file.read_text(encoding='utf-8')}\n{errors}", encoding="utf-8")
    assert cli("calibrate", "bakker", "--copy", file).code == 2
    assert file.read_text(encoding="utf-8") == edited
    (hidden,) = cli("calibrate", file, "--hidden-safety", "--json").json["hidden_safety"]
    assert hidden["added_factor"] == pytest.approx(1.25, abs=1e-4)
    assert " 1.25 " in cli("calibrate", file, "--hidden-safety").out


def test_a_target_and_its_period_are_never_assumed_in_silence(cli):
    converted = cli("calibrate", "baravalle-kohler", "--reference-period", 50, "--json")
    assert converted.json["target"] == pytest.approx(3.826, abs=1e-3) and "independently" in converted.err
    assert "over 1 year" in cli("calibrate", "baravalle-kohler", "--target", 3.8).err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("design-point", "--gamma", 0, *LOAD), "partial_factor = 0"),
        (("design-point", "--gamma", 1e9, *LOAD[:-1], 0), "no design point"),
        (("calibrate", "baravalle-koehler"), "Did you mean 'baravalle-kohler'"),
        (("calibrate", "missing.toml"), "neither a preset nor a file"),
        (("calibrate", "bakker", "--cov", 25), "cov = 25"),
        (("calibrate", "bakker", "--exponent", 0.001), "exponent = 0.001"),
        (("calibrate", "bakker", "--map-ratio", 100), "no factor between"),
        (("calibrate", "bakker", "--hidden-safety"), "no model_errors"),
        (("calibrate", "bakker", "--copy", "unused.toml", "--cov", 0.2), "Drop the other options"),
        (("calibrate", "picozzi", "--material", "stel"), "Did you mean 'steel'"),
    ],
)
def test_bad_input_is_one_message(cli, arguments, words):
    run = cli(*arguments)
    assert (run.code, run.out) == (2, "") and words in run.err and "Traceback" not in run.err
