"""What pip is asked for on each kind of computer."""

import sys
import tomllib

import pytest
from packaging.requirements import Requirement

from bracelet.errors import MissingError
from bracelet.model import interpreter, load_model, self_test_outputs
from support.environment import ROOT


def wanted(system, machine, python):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    computer = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    requirements = map(Requirement, project["dependencies"])
    return [each for each in requirements if not each.marker or each.marker.evaluate(computer)]


@pytest.mark.parametrize(
    ("computer", "interpreters"),
    [
        (("linux", "x86_64", "3.13"), {"tflite-micro"}),
        (("linux", "x86_64", "3.14"), {"ai-edge-litert"}),
        (("linux", "aarch64", "3.11"), {"ai-edge-litert"}),
        (("darwin", "arm64", "3.12"), {"ai-edge-litert"}),
        (("win32", "AMD64", "3.12"), {"ai-edge-litert"}),
        (("darwin", "x86_64", "3.12"), set()),
        (("linux", "x86_64", "3.15"), set()),
        (("linux", "armv7l", "3.11"), set()),
    ],
)
def test_an_interpreter_is_asked_for_only_where_it_has_a_wheel(computer, interpreters):
    names = {each.name for each in wanted(*computer)}
    assert names & {"tflite-micro", "ai-edge-litert"} == interpreters


@pytest.mark.parametrize(
    ("name", "with_a_wheel", "without"),
    [("cbor2", "5.9.0", "6.0.0"), ("cryptography", "48.0.1", "49.0.0")],
)
def test_an_intel_mac_is_kept_to_releases_that_need_no_rust(name, with_a_wheel, without):
    limits = [each.specifier for each in wanted("darwin", "x86_64", "3.12") if each.name == name]
    assert all(with_a_wheel in limit for limit in limits)
    assert not all(without in limit for limit in limits)


def test_without_an_interpreter_a_model_opens_and_running_it_says_why_not(monkeypatch):
    monkeypatch.setattr(interpreter, "HAS_MICRO", False)
    monkeypatch.setitem(sys.modules, "ai_edge_litert.interpreter", None)
    model = load_model()
    assert model.labels
    with pytest.raises(MissingError, match="cannot run or make a model"):
        self_test_outputs(model, 0)
