import pytest

from bracelet import firmware
from bracelet.errors import MissingError
from bracelet.firmware.babblesim import find_babblesim


@pytest.fixture(scope="session")
def body():
    return "bsim"


@pytest.fixture(scope="session", autouse=True)
def executable():
    try:
        find_babblesim()
    except MissingError as error:
        pytest.skip(f"Not run on the modelled radio: {error}")
    return firmware.build("bsim").executable
