"""The labels of a log under the names that its recordings get."""

import re
from collections.abc import Mapping
from dataclasses import replace

from bracelet.data import NO_GESTURE
from bracelet.data.labels import standard_label
from bracelet.importers.logs.log import Take

_WHOLE_NUMBER = re.compile(r"-?\d{1,9}[.,]0+|-?\d[.,]\d+e\+0\d", re.IGNORECASE)


class Labelling:
    """`unlabelled` is for whatever has no label."""

    def __init__(self, renames: Mapping[str, str], unlabelled: str) -> None:
        self._renames = {_spelt(old): standard_label(new) for old, new in renames.items()}
        self._unlabelled = standard_label(unlabelled)
        self._met: set[str] = set()

    def named(self, take: Take) -> Take:
        intervals = (each._replace(label=self._name(each.label)) for each in take.intervals)
        return replace(
            take,
            gesture=self._name(take.gesture),
            intervals=tuple(each for each in intervals if each.label != NO_GESTURE),
        )

    def unused(self) -> list[str]:
        """The labels that were to be renamed, and that no take so far has had."""
        return [old for old in self._renames if old not in self._met]

    def _name(self, text: str) -> str:
        self._met.add(label := _spelt(text))
        return self._renames.get(label, label) or self._unlabelled


def _spelt(text: str) -> str:
    """A table of floats has 3.0 or 3.000000e+00 for the label 3."""
    if _WHOLE_NUMBER.fullmatch(text) and (number := float(text.replace(",", "."))).is_integer():
        return str(int(number))
    return standard_label(text)
