"""The package's one exception family. Every message names the cause and the cure."""

import importlib
from types import ModuleType


class BraceletError(Exception):
    """Something that the user can put right. The command line prints it and exits with 2."""


class InputError(BraceletError):
    """A file or an argument cannot be used as it is."""


class MissingError(BraceletError):
    """A tool, package, workspace or piece of hardware is not there."""


class DeviceError(BraceletError):
    """A bracelet, probe or meter failed, or stopped answering."""


class RefusedError(DeviceError):
    """A bracelet answered a request with the ATT error `code`."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


class StorageError(BraceletError):
    """A file could not be written."""


class CheckError(BraceletError):
    """The work ran and its outcome is a failure. The command line exits with 1."""


def cause(error: BaseException) -> str:
    """Another library's error, for use within a message. Many have no text, timeouts among them."""
    return str(error) or ("timed out" if isinstance(error, TimeoutError) else type(error).__name__)


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingError(
            f"{module} cannot be imported ({error}). "
            f"Install it from the checkout with: pip install '.[{extra}]'"
        ) from error
