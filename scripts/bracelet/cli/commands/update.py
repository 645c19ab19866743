"""`bracelet update`."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bracelet.cli import options, output
from bracelet.errors import InputError

app = typer.Typer()


@app.command(rich_help_panel=options.USE)
def update(
    model: options.ModelFile = None,
    firmware: Annotated[Path | None, typer.Option(help="A zephyr.signed.bin.")] = None,
    built_in: Annotated[
        bool, typer.Option("--built-in", help="Go back to the firmware's own model.")
    ] = False,
    restart: Annotated[bool, typer.Option(help="Boot new firmware now, and confirm it.")] = True,
    device: options.Device = "ble",
    adapter: options.Adapter = None,
    as_json: options.Json = False,
    board: options.Board = None,
) -> None:
    """Install a model or firmware over BLE.

    Example: bracelet update --model mine.tflite
    """
    from bracelet import update as updating
    from bracelet.cli.connection import connected
    from bracelet.model import load_model

    if [bool(model), bool(firmware), built_in].count(True) != 1:
        raise InputError("Give one of --model FILE, --firmware FILE and --built-in.")
    loaded = load_model(model) if model else None
    if firmware:
        updating.check_image(firmware)

    async def run() -> tuple[dict[str, object], str]:
        async with connected(device, adapter, board=board) as bracelet:
            with output.progress() as progress:
                if firmware:
                    image = await updating.update_firmware(
                        bracelet, firmware, restart=restart, progress=progress
                    )
                    state = "is running" if image.running else "starts at the next reset"
                    return {"firmware": image}, f"Firmware {image.version} {state}."
                if loaded:
                    await updating.update_model(bracelet, loaded, progress=progress)
                else:
                    await updating.revert_model(bracelet)
            running = await bracelet.model()
            labels = ", ".join(running.labels) if running else "nothing"
            return {"model": running}, f"The bracelet now recognises {labels}."

    result, message = asyncio.run(run())
    if as_json:
        output.print_json(result)
    else:
        output.console.print(message)
