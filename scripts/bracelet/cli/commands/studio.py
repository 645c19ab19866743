"""`bracelet studio`."""

from pathlib import Path
from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.USE)
def studio(
    dataset: Annotated[Path, typer.Argument(help="Where takes are saved.")] = Path("data/mine"),
    device: Annotated[
        str | None, typer.Option("--device", "-d", help="Connect at once, such as to virtual.")
    ] = None,
    adapter: options.Adapter = None,
    board: options.Board = None,
    as_json: options.Json = False,
) -> None:
    """Open the window for fitting the band, watching, teaching, recording and training.

    Example: bracelet studio --device virtual
    """
    from bracelet.errors import require

    require("bracelet.studio.window", extra="studio").run(dataset, device, adapter, board)
    if as_json:
        output.print_json({"dataset": dataset})
