import functools
import math
from contextlib import asynccontextmanager

import pytest

import bracelet


def pytest_addoption(parser):
    parser.addoption(
        "--body",
        choices=("virtual", "native_sim", "bsim"),
        default="virtual",
        help="the simulated body for the tests in tests/bodies; on bsim, those that break no link",
    )


@pytest.fixture(scope="session")
def body(request):
    return request.config.getoption("--body")


@pytest.fixture(scope="session")
def executable(body):
    """The firmware, built once, if the body needs it."""
    from bracelet import firmware

    return None if body == "virtual" else firmware.build(body).executable


@functools.cache
def built_for(body, board):
    from bracelet import firmware

    return None if body == "virtual" else firmware.build(body, board=board).executable


@pytest.fixture
def simulate(body, request):
    """Starts the chosen body, as fast as it goes."""

    def start(**options):
        if "executable" not in options:
            board = options.get("board")
            options["executable"] = (
                built_for(body, board) if board else request.getfixturevalue("executable")
            )
        return bracelet.simulate(body, bracelet.SimulationOptions(**{"speed": math.inf} | options))

    return start


@pytest.fixture
def fast(simulate):
    """Starts the chosen body, and connects to it."""

    @asynccontextmanager
    async def start(reconnect_s=60, **options):
        async with (
            simulate(**options) as body,
            bracelet.connect(body, reconnect_s=reconnect_s) as device,
        ):
            yield device

    return start


@pytest.fixture(autouse=True)
def own_configuration_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "configuration"))
