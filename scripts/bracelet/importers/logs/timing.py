"""The time of each row of a log, in seconds."""

import re
from typing import NamedTuple

import numpy as np

from bracelet.errors import InputError
from bracelet.importers.converting import Array
from bracelet.importers.logs import clock
from bracelet.importers.logs.layout import CsvLayout
from bracelet.importers.logs.report import Settled
from bracelet.importers.logs.scales import stated_unit
from bracelet.importers.logs.sheet import Sheet
from bracelet.importers.logs.units import CHOICES, TIME, Unit, kind_of

_SLOWEST_HZ = 2
_FAST_HZ = 2000
_DOUBTFUL_HZ = 8000
_FASTEST_HZ = 50_000
_SHORTEST_FAST_S = 0.25
_RATE_IN_TITLE = re.compile(r"(?:rate|odr|frequency)\W{0,8}(\d+\.?\d*) ?hz", re.IGNORECASE)


class Timing(NamedTuple):
    time_s: Array
    """From the first row."""
    origin_s: float
    """The first row's time on the logger's clock."""
    rate_hz: float
    """Roughly."""
    rate_from: str
    unit: Settled | None = None
    """Of the time column, if one was read."""


def read_timing(sheet: Sheet, layout: CsvLayout) -> Timing:
    if TIME not in sheet.choices:
        return _even(sheet, layout)
    times, choice = sheet.columns[TIME].read(), sheet.choices[TIME]
    if (missing := np.flatnonzero(np.isnan(times))).size:
        raise InputError(
            f"{sheet.where(missing[0])}: the time is missing. "
            "Correct it, or give --rate if the rows are evenly spaced."
        )
    clock.unwrap(times, clock=sheet.clock)
    if not (step := clock.row_step(times)):
        raise InputError(
            f"{sheet.path}: the time in {choice} does not advance, or runs backwards. "
            "Name another with --column time=..., or give --rate if the rows are evenly spaced."
        )
    settled = _unit(sheet, layout, times)
    scale, origin = settled.unit.scale, float(times[0])
    times -= origin
    times *= scale
    said = f"the time in {choice}, read in {settled.unit.name},"
    cure = f"Check the time's unit, and give --unit time={CHOICES[TIME]}, or --rate."
    _check_rate(sheet, 1 / step / scale, said, cure)
    return Timing(times, origin * scale, 1 / step / scale, "the times", settled)


def _even(sheet: Sheet, layout: CsvLayout) -> Timing:
    in_title = set(map(float, _RATE_IN_TITLE.findall(sheet.header.title))) - {0}
    if not layout.rate_hz and len(in_title) != 1:
        raise InputError(
            f"{sheet.path} has no time column. Give --rate HZ, or name it with --column time=..."
        )
    rate_hz = layout.rate_hz or in_title.pop()
    _check_rate(sheet, rate_hz, "the rate", "Check --rate, which counts rows a second.")
    source = "--rate" if layout.rate_hz else "the title"
    return Timing(np.arange(sheet.lines.rows) / rate_hz, 0.0, rate_hz, source)


def _unit(sheet: Sheet, layout: CsvLayout, times: Array) -> Settled:
    if sheet.clock:
        return Settled(Unit("h:m:s", 1.0), "the values")
    if stated := stated_unit(sheet, TIME, layout):
        return stated
    choice, emg = sheet.choices[TIME], "emg" in map(kind_of, sheet.choices)
    if choice.heading.sort != "ticks" and (inferred := clock.infer_unit(times, emg=emg)):
        return Settled(inferred[0], f"inferred from {inferred[1]}")
    raise InputError(
        f"{sheet.path}: the time in {choice} has no unit, and moves by {clock.row_step(times):.4g} "
        f"a row. Give --unit time={CHOICES[TIME]}, a tick such as time=25us or time=32768Hz, "
        "or --rate."
    )


def _check_rate(sheet: Sheet, rate_hz: float, said: str, cure: str) -> None:
    rows = sheet.lines.rows
    duration_s = rows / rate_hz
    result = f"{said} makes {rows:,} rows last {duration_s:,.6g} s, at {rate_hz:,.6g} Hz."
    fleeting = rate_hz > _FAST_HZ and duration_s < _SHORTEST_FAST_S
    if fleeting or not 0.99 * _SLOWEST_HZ <= rate_hz <= _FASTEST_HZ:
        raise InputError(f"{sheet.path}: {result} {cure}")
    if rate_hz > _DOUBTFUL_HZ:
        sheet.warnings.append(f"{result} {cure}")
