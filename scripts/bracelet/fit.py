"""Is the band worn well? The core judges each electrode, and this says what to do about it."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from bracelet.channels import CHANNELS, QVAR, SAMPLE_RATE_HZ
from bracelet.client import Block, Bracelet, Subscription
from bracelet.errors import DeviceError, InputError
from bracelet.model.quality import SETTLING_S, ChannelQuality, Quality, QualityMeter, enough
from bracelet.waiting import first_of

CHECK_S = 5.0
"""Until the hum is found and removed, a good electrode can seem loose."""
SILENT = "silent"
"""The quality of an electrode whose sensor sends nothing."""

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
    def warning(self) -> str:
        """For someone who is about to record; empty if the band is worn well."""
        return "" if self.well_worn else f"Takes made now will train a worse model. {self.advice}"


def judge(qualities: Sequence[ChannelQuality], silent: Iterable[str] = ()) -> Fit:
    """The fit, from the core's verdicts and the names of the channels that have none."""
    electrodes = [
        Electrode(
            QVAR.index(q.channel), str(q.quality), q.usable, q.noise_lsb, q.hum_lsb, q.mains_hz
        )
        for q in qualities
    ]
    electrodes += [Electrode(QVAR.index(name), SILENT, usable=False) for name in silent]
    electrodes.sort(key=lambda each: each.number)
    going_on = len(qualities) == len(electrodes) and enough(qualities)
    well_worn = all(each.usable for each in electrodes)
    return Fit(tuple(electrodes), well_worn, going_on, _advise(electrodes, going_on))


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


class FitMeter:
    """Follows the fit through a stream of blocks."""

    def __init__(self) -> None:
        self._meter: QualityMeter | None = None
        self._measured = 0
        self._absent: Counter[str] = Counter()
        self._silent: list[str] = []

    def add(self, block: Block) -> Fit | None:
        """The fit now; None in the first second, and for a second after lost data."""
        count = len(block.samples)
        whole = {name: block.valid[:, n].all() for n, name in enumerate(block.channels)}
        names = [name for name in block.channels if name in QVAR]
        for name in names:
            self._absent[name] = 0 if whole[name] else self._absent[name] + count
        silent = [n for n in names if self._absent[n] > _SILENT_AFTER_S * SAMPLE_RATE_HZ]
        heard = [name for name in names if name not in silent]
        if not heard:
            return judge((), silent)
        if silent != self._silent or not all(whole[name] for name in heard):
            self._meter, self._measured, self._silent = None, 0, silent
            return None
        samples = np.zeros((count, len(CHANNELS)), np.int16)
        samples[:, [CHANNELS.index(name) for name in block.channels]] = block.samples
        self._meter = self._meter or QualityMeter(tuple(heard))
        self._meter.put(samples)
        self._measured += count
        if self._measured < SETTLING_S * SAMPLE_RATE_HZ:
            return None
        return judge(self._meter.read(), silent)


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
