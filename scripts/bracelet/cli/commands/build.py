"""`bracelet build`."""

from pathlib import Path
from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.FIRMWARE)
def build(
    target: options.Target = "bracelet",
    board: options.TargetBoard = None,
    model: options.ModelFile = None,
    debug: Annotated[bool, typer.Option("--debug", help="Add assertions and full logs.")] = False,
    minimal: Annotated[
        bool, typer.Option("--minimal", help="Leave out the keyboard, pairing and updates.")
    ] = False,
    sensors: Annotated[
        str | None, typer.Option(help="For the DK: 1 to 6 breakout boards, or emulated.")
    ] = None,
    key: Annotated[
        Path | None, typer.Option(help="The signing key. Without it, one is made and reused.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="CONFIG_NAME=VALUE", help="A Kconfig option. Repeatable."),
    ] = None,
    build_dir: options.BuildDir = None,
    pristine: Annotated[bool, typer.Option("--pristine", help="Start from nothing.")] = False,
    as_json: options.Json = False,
) -> None:
    """Build the firmware.

    Example: bracelet build nrf5340dk --sensors emulated --model mine.tflite
    """
    from bracelet import firmware

    with output.progress() as progress:
        result = firmware.build(
            target,
            board=board,
            model=model,
            debug=debug,
            minimal=minimal,
            sensors=sensors,
            key=key,
            settings=options.pairs("--set", assignments),
            build_dir=build_dir,
            pristine=pristine,
            progress=progress,
        )
    if as_json:
        output.print_json(result)
        return
    output.console.print(f"Built {target} in {result.folder} with {result.toolchain}.")
    if result.update:
        output.console.print(f"The file for updates over BLE is {result.update}")
        output.console.print(
            f"It is signed with {result.key}\n"
            "Keep a copy of that key, and keep it secret: a bracelet takes updates from no other."
        )
