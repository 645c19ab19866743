"""`bracelet scan`."""

import asyncio
from typing import Annotated

import typer

from bracelet.cli import options, output
from bracelet.errors import MissingError

app = typer.Typer()


@app.command(rich_help_panel=options.USE)
def scan(
    device: options.Device = "ble",
    adapter: options.Adapter = None,
    seconds: Annotated[float, typer.Option(min=0.1, help="How long to listen.")] = 5.0,
    as_json: options.Json = False,
    board: options.Board = None,
) -> None:
    """List the bracelets in range: those connected to this computer, then the nearest.

    Example: bracelet scan --seconds 10
    """
    from bracelet import connecting

    with output.progress() as progress:
        progress("Listening", None)
        found = asyncio.run(connecting.scan(device, adapter=adapter, seconds=seconds, board=board))
    if not found:
        raise MissingError(
            f"No bracelet was heard within {seconds:g} s. Switch it on, bring it closer, and "
            "disconnect it from other computers and phones."
        )
    if as_json:
        output.print_json({"devices": found})
    else:
        rows = [(heard.name or "", heard.address, heard.signal) for heard in found]
        output.print_table(("Name", "Address", "Signal"), rows)
