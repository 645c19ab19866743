"""The band, drawn in characters."""

from rich.text import Text

from bracelet.fit import Electrode, Fit

# Each digit is an electrode.
_RING = (
    "    ╭─────0─────╮    ",
    "  ╭─╯           ╰─╮  ",
    " 5╯               ╰1 ",
    " │                 │ ",
    " │      wrist      │ ",
    " │                 │ ",
    " 4╮               ╭2 ",
    "  ╰─╮           ╭─╯  ",
    "    ╰─────3─────╯    ",
)
_ASCII = str.maketrans("╭╮╰╯─│", "..''-|")
_SIDE = 26


def draw_band(fit: Fit, *, ascii_only: bool = False) -> Text:
    """The ring, with two lines beside each electrode."""
    electrodes = {each.number: each for each in fit.electrodes}
    captions = [_caption(electrodes.get(number)) for number in range(6)]
    width = 2 * _SIDE + len(_RING[0])
    lines = [_placed(text, (width + len(text)) // 2) for text in captions[0]]
    beside = {2 + n: (captions[5][n], captions[1][n]) for n in range(2)}
    beside |= {6 + n: (captions[4][n], captions[2][n]) for n in range(2)}
    for row, art in enumerate(_RING):
        ring = Text(art.translate(_ASCII) if ascii_only else art)
        for number, electrode in electrodes.items():
            ring.highlight_words([str(number)], f"bold reverse {_colour(electrode)}")
        left, right = beside.get(row, (Text(), Text()))
        lines.append(Text.assemble(_placed(left, _SIDE - 1), " ", ring, " ", right))
    lines += [_placed(text, (width + len(text)) // 2) for text in captions[3]]
    for line in lines:
        line.rstrip()
    return Text("\n", no_wrap=True).join(lines)


def _caption(electrode: Electrode | None) -> tuple[Text, Text]:
    if not electrode:
        return Text("not fitted", "dim"), Text()
    return (
        Text(electrode.quality, f"bold {_colour(electrode)}"),
        Text(electrode.levels),
    )


def _colour(electrode: Electrode) -> str:
    return "green" if electrode.quality == "good" else "cyan" if electrode.usable else "red"


def _placed(text: Text, end: int) -> Text:
    return Text.assemble(" " * (end - len(text)), text)
