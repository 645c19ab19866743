"""How `bracelet power estimate` shows its results."""

from collections.abc import Sequence

from bracelet.cli import output
from bracelet.power import Estimate, Reader, ReaderEstimate
from bracelet.power.tally import BATTERY_MAH

_HOURS = f"hours on {BATTERY_MAH:g} mAh"


def print_states(states: Sequence[Estimate]) -> None:
    rows = {item: [f"{each.items_ma[item]:.3f}" for each in states] for item in states[0].items_ma}
    rows["total"] = [f"{each.total_ma:.3f}" for each in states]
    rows[_HOURS] = [f"{each.battery_h:.0f}" for each in states]
    if states[0].measured_ma:
        rows["measured"] = [str(each.measured_ma) for each in states]
    headings = ("Estimated mA", *(each.name for each in states))
    output.print_table(headings, ((title, *cells) for title, cells in rows.items()))
    output.console.print()


def print_reader(reader: Reader, woken: ReaderEstimate) -> None:
    totals = {
        "woken by this band": woken.total_ma,
        "woken by the published detector": woken.published_ma,
        "always on": woken.always_on_ma,
    }
    rows = [(name, f"{ma:.2f}", f"{BATTERY_MAH / ma:.1f}") for name, ma in totals.items()]
    output.print_table((f"A reader of {reader.current_ma:g} mA", "Estimated mA", _HOURS), rows)
    output.console.print(
        f"With {reader.grasps_per_hour:g} grasps an hour, it is on for {woken.duty:.1%} of the "
        "time. The band is taken never to rest.\n"
    )


def print_day(mean_ma: float, transfers_per_sample: float | None) -> None:
    output.console.print(
        f"A day as a keyboard, with 100 wakes of 30 s: {mean_ma:.3f} mA, or "
        f"{BATTERY_MAH / mean_ma / 24:.0f} days."
    )
    if transfers_per_sample:
        output.console.print(f"A QVAR sample takes {transfers_per_sample:.2f} I2C transfers.")
    output.console.print(
        "These are estimates, from counters, emulators and datasheets. No meter was used."
    )
