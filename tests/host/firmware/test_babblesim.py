import pytest

from bracelet import SimulationOptions, simulate
from bracelet.bodies import Radio
from bracelet.errors import InputError, MissingError
from bracelet.firmware.babblesim import find_babblesim
from support.environment import run_bracelet


@pytest.mark.parametrize(
    "command", [("build", "bsim"), ("demo", "--device", "bsim"), ("bench", "--radio")]
)
def test_without_babblesim_one_message_says_where_to_get_it(command, tmp_path, monkeypatch):
    monkeypatch.setenv("BSIM_OUT_PATH", str(tmp_path))
    message = " ".join(run_bracelet(*command, status=2, cwd=tmp_path).stderr.split())
    assert "holds no BabbleSim" in message
    assert "Zephyr's guide" in message


def test_it_is_found_through_zephyrs_variables(tmp_path, monkeypatch):
    (tmp_path / "out" / "bin").mkdir(parents=True)
    (tmp_path / "out" / "bin" / "bs_2G4_phy_v1").touch()
    monkeypatch.setenv("BSIM_OUT_PATH", str(tmp_path / "out"))
    monkeypatch.setenv("BSIM_COMPONENTS_PATH", str(tmp_path / "sources"))
    with pytest.raises(MissingError, match="sources are not in"):
        find_babblesim()
    (tmp_path / "sources" / "libUtilv1").mkdir(parents=True)
    assert find_babblesim().components == tmp_path / "sources"


@pytest.mark.parametrize(
    "choices",
    [
        {"packet_loss": 10},
        {"outages": ((5, 3),)},
        {"outages": ((1, 3), (2, 4))},
        {"packet_loss": 0.1, "outages": ((1, 2),)},
        {"centrals": 0},
    ],
)
def test_a_radio_that_cannot_be_modelled_is_refused(choices):
    with pytest.raises(InputError):
        Radio(**choices)


def test_a_body_without_a_radio_does_not_pretend_to_lose_packets():
    with pytest.raises(InputError, match="Only bsim"):
        simulate("virtual", SimulationOptions(radio=Radio(packet_loss=0.1)))
