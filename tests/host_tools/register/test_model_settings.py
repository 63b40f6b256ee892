from pathlib import Path

from gasrig.register.verify import verify
from gasrig.workflows import model_settings
from host_tools.register.bench import CALIBRATOR

FROZEN = Path(__file__).parents[1] / "plans/frozen/models-1.toml"


def test_one_labs_file_is_taken_in_once_and_handed_on(lab, command, tmp_path):
    out = tmp_path / "models.toml"
    for _ in range(2):
        command(
            "lab", "models", "--dir", lab.folder, "--add", FROZEN, "--as", CALIBRATOR, "--out", out
        )
    assert out.read_bytes() == FROZEN.read_bytes()
    assert [each.model for each in model_settings.kept(lab.register)] == ["GT-100", "C-1"]
    assert not verify(lab.register).faults
