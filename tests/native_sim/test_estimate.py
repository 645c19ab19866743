import pytest

from bracelet import SimulationOptions, firmware
from bracelet.power import day_ma, estimate
from bracelet.power.currents import CONVERTER_MA
from support.grasping import eager_detector


async def test_each_states_sensors_cost_what_the_datasheet_says(executable):
    states = await estimate(seconds=5, options=SimulationOptions(executable=executable))
    sensors_ma = {each.name: each.items_ma["sensors"] * 3.7 * 0.85 / 2 for each in states}
    assert sensors_ma["connected"] == pytest.approx(6 * 0.0026, rel=0.01)
    assert sensors_ma["streaming"] == pytest.approx(0.665 + 5 * 0.205, rel=0.01)
    assert sensors_ma["recognising"] == pytest.approx(6 * 0.205, rel=0.01)
    assert sensors_ma["asleep"] == pytest.approx(0.02 + 5 * 0.0026, rel=0.01)
    assert sensors_ma["waiting"] == pytest.approx(sensors_ma["asleep"], rel=0.01)
    by_name = {each.name: each for each in states}
    assert 1 < by_name["recognising"].transfers_per_sample <= 1.3
    assert by_name["waiting"].items_ma["I2C buses"] < by_name["asleep"].items_ma["I2C buses"]
    assert by_name["waiting"].total_ma < day_ma(states) < by_name["recognising"].total_ma / 10


async def test_a_grasp_detector_powers_the_converter_only_while_it_listens(tmp_path):
    eager_detector().save(model := tmp_path / "grasp.tflite")
    executable = firmware.build("native_sim", board="emg", model=model).executable
    options = SimulationOptions(executable=executable, board="emg", model=model)
    states = await estimate(seconds=40, options=options)
    converter_ma = {each.name: each.items_ma["EMG converter"] for each in states}
    assert "connected" not in converter_ma
    assert converter_ma["recognising"] == pytest.approx(CONVERTER_MA["sampling"], rel=0.01)
    assert CONVERTER_MA["off"] < converter_ma["asleep"] < CONVERTER_MA["watching"]
