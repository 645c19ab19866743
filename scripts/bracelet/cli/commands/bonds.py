"""`bracelet bonds`."""

import asyncio
from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.USE)
def bonds(
    pair: Annotated[bool, typer.Option("--pair", help="Bond this computer with it.")] = False,
    clear: Annotated[bool, typer.Option("--clear", help="Make it forget every host.")] = False,
    device: options.Device = "ble",
    adapter: options.Adapter = None,
    as_json: options.Json = False,
    board: options.Board = None,
) -> None:
    """Show how many hosts a bracelet trusts, pair with it, or make it forget them.

    Example: bracelet bonds --clear
    """
    from bracelet.cli.connection import connected
    from bracelet.core import lib
    from bracelet.update import Bonds, clear_bonds, read_bonds

    async def run() -> Bonds:
        async with connected(device, adapter, board=board) as bracelet:
            if pair:
                await bracelet.pair()
            before = await read_bonds(bracelet)
            if clear:
                await clear_bonds(bracelet)
            return Bonds(0, before.window_left_s) if clear else before

    result = asyncio.run(run())
    if as_json:
        output.print_json(result)
        return
    window = f"for {result.window_left_s} s more" if result.window_left_s else "after power-on"
    output.console.print(f"Bonded hosts: {result.count}. A new one can pair {window}.")
    if result.count >= lib.QB_MAX_BONDS:
        output.notes.print("Every place is taken, so it is forgotten when it leaves. See --clear.")
