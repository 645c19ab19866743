"""`bracelet size`."""

from typing import Annotated

import typer

from bracelet.cli import options, output

app = typer.Typer()


@app.command(rich_help_panel=options.FIRMWARE)
def size(
    target: options.Target = "bracelet",
    board: options.TargetBoard = None,
    build_dir: options.BuildDir = None,
    max_flash: Annotated[int | None, typer.Option(help="The application's budget, KiB.")] = None,
    max_ram: Annotated[int | None, typer.Option(help="The application's budget, KiB.")] = None,
    as_json: options.Json = False,
) -> None:
    """Report flash and RAM for each image and component. Exits 1 over budget.

    Example: bracelet size --max-ram 80
    """
    from bracelet import firmware

    build = firmware.open_build(target, build_dir, board=board)
    sizes, usual = firmware.measure(build), firmware.budget(build)
    flash = usual.flash_bytes if max_flash is None else max_flash * 1024
    ram = usual.ram_bytes if max_ram is None else max_ram * 1024
    passed = sizes["app"].flash_bytes <= flash and sizes["app"].ram_bytes <= ram
    if as_json:
        limits = {"flash_bytes": flash, "ram_bytes": ram}
        output.print_json({**sizes, "budget": limits, "passed": passed})
    else:
        rows = []
        for name, image in sizes.items():
            rows += [(name, image), *((f"  {part}", use) for part, use in image.components.items())]
        output.print_table(
            ("", "Flash", "RAM"),
            ((name, f"{use.flash_bytes:>7,}", f"{use.ram_bytes:>7,}") for name, use in rows),
        )
        output.console.print(
            f"The application is {'within' if passed else 'over'} its budget of "
            f"{flash:,} bytes of flash and {ram:,} of RAM."
        )
    raise typer.Exit(int(not passed))
