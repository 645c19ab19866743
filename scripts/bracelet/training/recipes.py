"""The choices that make a model."""

from dataclasses import dataclass, replace

from bracelet.channels import ACC, EMG, QVAR, select
from bracelet.errors import InputError
from bracelet.model import FEATURES
from bracelet.training.network import Shape

NETWORKS = {
    "prototype": (
        Shape(100, batch_norm=True),
        Shape(100),
        Shape(80, dropout=0.25),
        Shape(80),
    ),
    "dense": (Shape(96, dropout=0.15), Shape(64, dropout=0.15)),
    "cnn": (
        Shape(24, taps=2),
        Shape(40, taps=3),
        Shape(48, taps=3, stride=2),
        Shape(64, dropout=0.2),
    ),
}
"""The hidden layers of each."""

_FEATURE_GROUPS = {"wavelet": ("d1", "d2", "d3", "a3")}


@dataclass(frozen=True)
class Recipe:
    name: str
    network: str
    sliding: bool
    """Look at the latest window while the gate is open, with invariant features and a null class.

    Otherwise, classify the second after the trigger as one of the gestures.
    """
    features: tuple[str, ...] = ("mav", "mv")
    emg_features: tuple[str, ...] = ("mav", "wl", "zc", "ssc", "near", "far")
    notch_hz: int = 0
    channels: tuple[str, ...] = ()
    """By default, chosen from those that every recording has."""
    batch: int = 128
    bias_penalty: float = 0.0

    def choose_channels(self, shared: tuple[str, ...]) -> tuple[str, ...]:
        """The gyro triples its sensor's current, so it is left out where QVAR or EMG is."""
        cheap = tuple(name for name in shared if name in ACC + QVAR + EMG)
        return self.channels or (cheap if set(shared) & set(QVAR + EMG) else shared)


RECIPES = {
    "default": Recipe("default", "cnn", sliding=True, features=("mav", "mv", "wl")),
    "prototype": Recipe("prototype", "prototype", sliding=False, batch=100, bias_penalty=0.01),
}


def choose_recipe(
    name: str = "default",
    *,
    network: str | None = None,
    features: str | None = None,
    notch_hz: int = 0,
    channels: str | None = None,
) -> Recipe:
    """A named recipe, with changes. `features` and `channels` are lists with commas."""
    _check("recipe", name, tuple(RECIPES))
    recipe = RECIPES[name]
    _check("network", network or recipe.network, tuple(NETWORKS))
    _check("notch", str(notch_hz), ("0", "50", "60"))
    wanted: set[str] = set()
    for feature in features.lower().replace(" ", "").split(",") if features else recipe.features:
        _check("feature", feature, (*FEATURES, *_FEATURE_GROUPS))
        wanted.update(_FEATURE_GROUPS.get(feature, (feature,)))
    return replace(
        recipe,
        network=network or recipe.network,
        features=tuple(feature for feature in FEATURES if feature in wanted),
        notch_hz=notch_hz,
        channels=select(channels) if channels else (),
    )


def _check(kind: str, name: str, known: tuple[str, ...]) -> None:
    if name not in known:
        raise InputError(f"There is no {kind} {name!r}. Choose from {', '.join(known)}.")
