"""Running the model on the core's test input."""

import math
from typing import Any

from bracelet.core import ffi
from bracelet.model import Model, self_test_outputs


class SelfTest:
    def __init__(self) -> None:
        self.runs = 0
        self._seed, self._period_s, self._due_s = 0, math.inf, math.inf
        self._result = b""

    def ask(self, request: Any, now_s: float) -> None:
        """Take a struct qb_self_test_request in place of any other, or with NULL none."""
        self._result, self._due_s = b"", now_s if request else math.inf
        if request:
            self._seed, self._period_s = request.seed, request.period_ms / 1e3 or math.inf

    def give(self, result: Any) -> int:
        """Fill in a struct qb_self_test_result, and return its size."""
        ffi.memmove(result, self._result, len(self._result))
        return len(self._result)

    def run_if_due(self, model: Model, now_s: float) -> None:
        if now_s >= self._due_s:
            outputs = self_test_outputs(model, self._seed)
            self._result = self._seed.to_bytes(4, "little") + outputs.tobytes()
            self.runs += 1
            self._due_s += self._period_s
