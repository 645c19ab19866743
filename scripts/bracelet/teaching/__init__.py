"""Teaching a bracelet a gesture from a few examples, and making it forget one."""

from bracelet.keys import bind_key
from bracelet.teaching.checks import UnsuitableError
from bracelet.teaching.device import EXAMPLES, install, record_examples, running_model
from bracelet.teaching.learning import check_name, forget, teach
from bracelet.training.calibration import taught

__all__ = [
    "EXAMPLES",
    "UnsuitableError",
    "bind_key",
    "check_name",
    "forget",
    "install",
    "record_examples",
    "running_model",
    "taught",
    "teach",
]
