"""Is the band worn well? The core judges each electrode, and this says what to do about it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from bracelet.boards import ANY_BOARD, Group
from bracelet.channels import QVAR
from bracelet.client import Block, Bracelet, Subscription
from bracelet.errors import DeviceError, InputError
from bracelet.model.quality import SETTLING_S, ChannelQuality, Quality, QualityMeter, enough
from bracelet.standard import rate_of, widened
from bracelet.waiting import first_of

CHECK_S = 5.0
"""Until the hum is found and removed, a good electrode can seem loose."""
SILENT = "silent"
"""The quality of an electrode whose sensor sends nothing."""
ELECTRODE_GROUPS = ("qvar",)

_SILENT_AFTER_S = 1.0
_PATIENCE_S = 10.0
_FAULTS = {
    SILENT: ("silent", "see `bracelet info` for what is wrong with the sensor"),
    Quality.LOOSE: ("loose", "tighten the band, or turn it until it lies flat on bare skin"),
    Quality.RAILED: (
        "at the rail",
        "press the band on, and touch something earthed to lose static",
    ),
    Quality.FLAT: ("flat", "dry the skin and the band, and if that does not help, check the wires"),
}


@dataclass(frozen=True)
class Electrode:
    number: int
    quality: str
    """good, humming, loose, railed or flat, as the core has it; or silent."""
    usable: bool
    noise_lsb: int = 0
    """RMS, without the hum."""
    hum_lsb: int = 0
    mains_hz: int = 0
    """50 or 60, or 0 if there is too little hum to tell."""
    channel: str = ""

    @property
    def group(self) -> Group:
        return ANY_BOARD.group_of(self.channel or QVAR[self.number])

    @property
    def levels(self) -> str:
        return "" if self.quality == SILENT else f"noise {self.noise_lsb:,}, hum {self.hum_lsb:,}"


@dataclass(frozen=True)
class Fit:
    electrodes: tuple[Electrode, ...]
    well_worn: bool
    """Every electrode is usable."""
    enough: bool
    """Enough of them are, for recognition to go on."""
    advice: str
    """One sentence."""

    @property
    def ring(self) -> tuple[Electrode | None, ...]:
        """The places round the arm, which the largest group has. None is one that is not fitted."""
        groups = Counter(each.group for each in self.electrodes).most_common(1)
        group = groups[0][0] if groups else ANY_BOARD.group_of(QVAR[0])
        fitted = {each.number: each for each in self.electrodes if each.group == group}
        return tuple(map(fitted.get, range(len(group.channels))))

    @property
    def warning(self) -> str:
        """For someone who is about to record; empty if the band is worn well."""
        return "" if self.well_worn else f"Takes made now will train a worse model. {self.advice}"


def judge(qualities: Sequence[ChannelQuality], silent: Iterable[str] = ()) -> Fit:
    """The fit, from the core's verdicts and the names of the channels that have none."""
    electrodes = [
        Electrode(
            _number(q.channel),
            str(q.quality),
            q.usable,
            q.noise_lsb,
            q.hum_lsb,
            q.mains_hz,
            q.channel,
        )
        for q in qualities
    ]
    electrodes += [Electrode(_number(name), SILENT, usable=False, channel=name) for name in silent]
    electrodes.sort(key=lambda each: ANY_BOARD.channels.index(each.channel))
    going_on = len(qualities) == len(electrodes) and enough(qualities)
    well_worn = all(each.usable for each in electrodes)
    return Fit(tuple(electrodes), well_worn, going_on, _advise(electrodes, going_on))


def _number(channel: str) -> int:
    return ANY_BOARD.group_of(channel).channels.index(channel)


def _advise(electrodes: Sequence[Electrode], going_on: bool) -> str:
    faults = Counter(each.quality for each in electrodes if not each.usable)
    if not faults:
        if any(each.quality == Quality.HUMMING for each in electrodes):
            return "The band sits well: hum is normal on skin, and less away from chargers."
        return "The band sits well."
    clauses = []
    for quality in faults:
        numbers = [str(each.number) for each in electrodes if each.quality == quality]
        subject = "electrode {} is" if len(numbers) == 1 else "electrodes {} are"
        clauses.append(f"{subject.format(_listed(numbers))} {_FAULTS[quality][0]}")
    found = _listed(clauses).capitalize()
    cure = _FAULTS[SILENT if SILENT in faults else faults.most_common(1)[0][0]][1]
    return f"{found}{'' if going_on else ', so no gesture is recognised'}: {cure}."


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


class _Watch:
    """Follows one group of electrodes."""

    def __init__(self, group: str) -> None:
        self.silent: list[str] = []
        self._group = group
        self._meter: QualityMeter | None = None
        self._measured = 0
        self._absent: Counter[str] = Counter()

    def add(self, part: Block) -> Sequence[ChannelQuality] | None:
        """The qualities of those that are not `silent`, once they are known."""
        count, rate_hz = len(part.samples), rate_of(part)
        whole = {name: part.valid[:, n].all() for n, name in enumerate(part.channels)}
        names = [name for name in part.channels if ANY_BOARD.group_of(name).name == self._group]
        for name in names:
            self._absent[name] = 0 if whole[name] else self._absent[name] + count
        before = self.silent
        self.silent = [name for name in names if self._absent[name] > _SILENT_AFTER_S * rate_hz]
        heard = [name for name in names if name not in self.silent]
        if not heard:
            return ()
        if self.silent != before or not all(whole[name] for name in heard):
            self._meter, self._measured = None, 0
            return None
        self._meter = self._meter or QualityMeter(heard)
        self._meter.put(widened(part))
        self._measured += count
        return self._meter.read() if self._measured >= SETTLING_S * rate_hz else None


class FitMeter:
    """Follows the fit through a stream of blocks."""

    def __init__(self) -> None:
        self._watches = {
            group.rate_hz: _Watch(group.name)
            for group in ANY_BOARD.groups
            if group.name in ELECTRODE_GROUPS
        }

    def add(self, block: Block) -> Fit | None:
        """The fit now; None in the first second, and for a second after lost data."""
        found = [self._watches[rate_of(part)].add(part) for part in block.parts]
        if None in found:
            return None
        silent = [name for watch in self._watches.values() for name in watch.silent]
        return judge([each for qualities in found for each in qualities or ()], silent)


async def check_fit(
    device: Bracelet, seconds: float = CHECK_S, *, on_fit: Callable[[Fit], object] = lambda _: None
) -> Fit:
    """The fit after watching for `seconds`, or until there is a verdict. Keep the arm still.

    `on_fit` is told of every verdict meanwhile. With `math.inf`, this runs until it is cancelled.
    """
    if not seconds >= 0:
        raise InputError(f"Cannot check the fit for {seconds} s. Choose 0 or more.")
    latest: list[Fit] = []

    async def follow(blocks: Subscription[Block]) -> None:
        meter = FitMeter()
        async for block in blocks:
            if fit := meter.add(block):
                latest[:] = [fit]
                on_fit(fit)

    async def wait() -> None:
        waited_s = 0.0
        while waited_s < (seconds if latest else _PATIENCE_S):
            await device.sleep(0.25)
            waited_s += 0.25

    async with device.blocks((await device.status()).fitted_channels) as blocks:
        await first_of(follow(blocks), wait())
    if not latest:
        raise DeviceError(
            f"No unbroken second of signal came in {_PATIENCE_S:g} s. Move closer, and see "
            "`bracelet info`."
        )
    return latest[0]
