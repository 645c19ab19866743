"""`bracelet power`."""

import asyncio
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bracelet.cli import options, output

if TYPE_CHECKING:
    from bracelet.power import Measurement

app = typer.Typer()


power = typer.Typer(no_args_is_help=True, help="Measure, analyse or estimate current.")
app.add_typer(power, name="power", rich_help_panel=options.MEASURE)

_HEADINGS = ("Mean mA", "Peak mA", "Charge mC", "Battery h", "Seconds", "Gaps")


def _cells(got: "Measurement", hours: float) -> list[str]:
    figures = (got.mean_ma, got.peak_ma, got.charge_mc, hours, got.duration_s)
    return [*(f"{figure:.4g}".replace("nan", "–") for figure in figures), str(got.gaps)]


@power.command()
def run(
    plan: Annotated[str, typer.Argument(help="A .toml file, or prototype or full.")],
    out: Annotated[
        Path | None, typer.Option("--out", "-o", help="A new folder for results.")
    ] = None,
    kit: Annotated[str | None, typer.Option(help="The serial number of one of several.")] = None,
    device: options.Device = "ble",
    adapter: options.Adapter = None,
    as_json: options.Json = False,
) -> None:
    """Supply a bracelet from a Power Profiler Kit II, and measure it. Exits 1 over a budget.

    Example: bracelet power run prototype --out results
    """
    from bracelet.power import Meter, load_plan, run_plan
    from bracelet.power.results import summary

    loaded = load_plan(plan)
    folder = out or Path(f"power-{datetime.now():%Y%m%d-%H%M%S}")
    meter = Meter(loaded.volts, serial=kit)
    try:
        with output.progress() as progress:
            results = asyncio.run(
                run_plan(
                    loaded, folder, device=device, adapter=adapter, meter=meter, progress=progress
                )
            )
    finally:
        if (folder / "power.json").exists():
            output.notes.print(f"What was measured is in {folder}")
    if as_json:
        output.print_json(summary(loaded, results))
    else:
        rows = [(r.name, *_cells(r, r.battery_h), r.failure or "passed") for r in results]
        output.print_table(("Phase", *_HEADINGS, ""), rows)
    raise typer.Exit(int(any(result.failure for result in results)))


@power.command()
def analyze(
    file: Annotated[Path, typer.Argument(help="A .ppk2 capture, or its CSV export.")],
    battery_mah: Annotated[float, typer.Option(min=0)] = 75.0,
    as_json: options.Json = False,
) -> None:
    """Summarise a capture from Nordic's Power Profiler application.

    Example: bracelet power analyze capture.ppk2
    """
    from bracelet.power import analyze

    with output.progress() as progress:
        got = analyze(file, progress=progress)
    if as_json:
        output.print_json({**vars(got), "battery_h": got.battery_hours(battery_mah)})
        return
    output.print_table(_HEADINGS, [_cells(got, got.battery_hours(battery_mah))])
    if got.gaps:
        output.console.print("The figures are of the samples that are there, without the gaps.")


@power.command()
def estimate(as_json: options.Json = False) -> None:
    """Estimate the current from what the firmware does on native_sim.

    Example: bracelet power estimate
    """
    from bracelet.power import day_ma, estimate, prototype_estimates
    from bracelet.power.tally import BATTERY_MAH

    with output.progress() as progress:
        ours, theirs = asyncio.run(estimate(progress=progress)), prototype_estimates()
    mean_ma = day_ma(ours)
    per_sample = next(each.transfers_per_sample for each in ours if each.name == "recognising")
    if as_json:
        day = {"day_ma": mean_ma, "transfers_per_sample": per_sample}
        output.print_json({"estimated": True, "states": ours, "prototype": theirs, **day})
        return
    for group in (ours[:4], ours[4:], theirs):  # all in one table would not fit a terminal
        rows = {
            item: [f"{each.items_ma[item]:.3f}" for each in group] for item in group[0].items_ma
        }
        rows["total"] = [f"{each.total_ma:.3f}" for each in group]
        rows["hours on 75 mAh"] = [f"{each.battery_h:.0f}" for each in group]
        if group is theirs:
            rows["measured"] = [str(each.measured_ma) for each in group]
        headings = ("Estimated mA", *(each.name for each in group))
        output.print_table(headings, ((title, *cells) for title, cells in rows.items()))
        output.console.print()
    output.console.print(
        f"A day as a keyboard, with 100 wakes of 30 s: {mean_ma:.3f} mA, or "
        f"{BATTERY_MAH / mean_ma / 24:.0f} days. "
        f"A QVAR sample takes {per_sample:.2f} I2C transfers.\n"
        "These are estimates, from counters, emulators and datasheets. No meter was used."
    )
