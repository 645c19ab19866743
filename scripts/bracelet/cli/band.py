"""The band, drawn in characters."""

from rich.text import Text

from bracelet.fit import Electrode, Fit

# By their number of electrodes, each of which is a digit.
_RINGS = {
    6: (
        "    ╭─────0─────╮    ",
        "  ╭─╯           ╰─╮  ",
        " 5╯               ╰1 ",
        " │                 │ ",
        " │      wrist      │ ",
        " │                 │ ",
        " 4╮               ╭2 ",
        "  ╰─╮           ╭─╯  ",
        "    ╰─────3─────╯    ",
    ),
    8: (
        "    ╭─────0─────╮    ",
        "  7─╯           ╰─1  ",
        " ╭╯               ╰╮ ",
        " │                 │ ",
        " 6       arm       2 ",
        " │                 │ ",
        " ╰╮               ╭╯ ",
        "  5─╮           ╭─3  ",
        "    ╰─────4─────╯    ",
    ),
}
_ASCII = str.maketrans("╭╮╰╯─│µ", "..''-|u")
_SIDE = 26


def draw_band(fit: Fit, *, ascii_only: bool = False) -> Text:
    """The ring, with two lines beside each electrode. Any others are listed below it."""
    places, drawing = fit.ring, _RINGS[len(fit.ring)]
    captions = [_caption(electrode, ascii_only) for electrode in places]
    width = 2 * _SIDE + len(drawing[0])
    lines = [_placed(text, (width + len(text)) // 2) for text in captions[0]]
    beside: dict[int, list[Text]] = {}
    for row, art in enumerate(drawing):
        if len(numbers := [int(mark) for mark in art if mark.isdigit()]) == 2:
            beside |= {row + n: [captions[number][n] for number in numbers] for n in range(2)}
        ring = Text(art.translate(_ASCII) if ascii_only else art)
        for electrode in filter(None, places):
            ring.highlight_words([str(electrode.number)], f"bold reverse {_colour(electrode)}")
        left, right = beside.get(row, (Text(), Text()))
        lines.append(Text.assemble(_placed(left, _SIDE - 1), " ", ring, " ", right))
    lines += [_placed(text, (width + len(text)) // 2) for text in captions[len(places) // 2]]
    for electrode in fit.others:
        state, levels = _caption(electrode, ascii_only)
        text = Text.assemble(
            f"{electrode.group.name.upper()} {electrode.number}: ", state, "  ", levels
        )
        lines += [Text(), _placed(text, (width + len(text)) // 2)]
    for line in lines:
        line.rstrip()
    return Text("\n", no_wrap=True).join(lines)


def _caption(electrode: Electrode | None, ascii_only: bool) -> tuple[Text, Text]:
    if not electrode:
        return Text("not fitted", "dim"), Text()
    return (
        Text(electrode.state, f"bold {_colour(electrode)}"),
        Text(electrode.levels.translate(_ASCII) if ascii_only else electrode.levels),
    )


def _colour(electrode: Electrode) -> str:
    return "green" if electrode.quality == "good" else "cyan" if electrode.usable else "red"


def _placed(text: Text, end: int) -> Text:
    return Text.assemble(" " * (end - len(text)), text)
