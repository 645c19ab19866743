"""`bracelet synth`."""

from pathlib import Path
from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.LEARN)
def synth(
    dest: Annotated[Path, typer.Argument(help="The dataset's folder.")],
    people: Annotated[int, typer.Option(help="How many wearers.")] = 10,
    takes: Annotated[int, typer.Option(help="Of each gesture, for each wearer.")] = 12,
    sittings: Annotated[int, typer.Option(help="How often each puts the band on.")] = 3,
    everyday: Annotated[float, typer.Option(help="Seconds of no gesture, for each.")] = 180.0,
    seed: Annotated[int, typer.Option(help="The first wearer; the others count up.")] = 0,
    harsh: Annotated[
        bool,
        typer.Option(
            "--harsh", help="Hum, bad electrodes and either wrist at random, and every disturbance."
        ),
    ] = False,
    conditions: Annotated[
        str | None,
        typer.Option(
            help="The same for every sitting, such as hum=2000,mains=60,loose=2+3,wrist=left. "
            "Also: harmonics, charge, railed, flat, bridged."
        ),
    ] = None,
    disturbance: Annotated[
        list[str] | None,
        typer.Option(help="A kind such as running, or all, sport, handling or surroundings."),
    ] = None,
    leave_out: Annotated[
        list[str] | None, typer.Option(help="A disturbance to keep for testing.")
    ] = None,
    disturbed: Annotated[float, typer.Option(help="Seconds of disturbances, for each.")] = 180.0,
    board: Annotated[str, typer.Option(help="Whose channels: bracelet or emg.")] = "bracelet",
    grasps: Annotated[
        bool, typer.Option("--grasps", help="Grasps and look-alikes, in place of the ten gestures.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Make a dataset of simulated wearers.

    Example: bracelet synth data/simulated --people 20 --harsh --leave-out cycling
    """
    from bracelet.synth import Conditions, synthesize

    with output.progress() as progress:
        added = synthesize(
            dest,
            people=people,
            takes=takes,
            sittings=sittings,
            everyday_s=everyday,
            seed=seed,
            harsh=harsh,
            conditions=None if conditions is None else Conditions.parse(conditions),
            disturbances=disturbance or None,
            leave_out=leave_out or (),
            disturbed_s=disturbed,
            board=board,
            grasps=grasps,
            progress=progress,
        )
    if as_json:
        output.print_json(added)
        return
    output.console.print(added.summary())
    output.console.print("They are simulated: accuracy on them says nothing about real wrists.")
