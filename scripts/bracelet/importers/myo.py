"""A Myo armband's eight channels: kept as EMG, or as envelopes that stand in for QVAR."""

import numpy as np

from bracelet.boards import ANY_BOARD
from bracelet.channels import EMG, EMG_RATE_HZ, QVAR, SAMPLE_RATE_HZ, emg_rows
from bracelet.data import Recording
from bracelet.data.recording import to_emg_counts
from bracelet.importers.converting import MYO_RATE_HZ, Array, assemble, emg_as_qvar, resample_emg

UV_PER_COUNT = 8
"""Assumed: the Myo's signed bytes have no published scale. This makes their range about 1 mV."""


def rows_for(pods: Array) -> int:
    return round(len(pods) / MYO_RATE_HZ * SAMPLE_RATE_HZ)


def recording(pods: Array, motion: dict[tuple[str, ...], Array], *, emg: bool) -> Recording:
    """Unlabelled. `motion` is in counts, with `rows_for(pods)` rows."""
    if pods.shape[1:] != (len(EMG),) or len(pods) < 2:
        raise ValueError("it has no rows of eight channels")
    if not emg:
        return Recording(*assemble(motion | {QVAR: emg_as_qvar(pods)}))
    samples, channels = assemble(motion | {(): np.empty((rows_for(pods), 0))})
    rows = np.arange(emg_rows(len(samples))) * MYO_RATE_HZ / EMG_RATE_HZ
    raw = np.column_stack([resample_emg(pod, MYO_RATE_HZ, rows) for pod in pods.T])
    scale = UV_PER_COUNT * ANY_BOARD.group_of(EMG[0]).counts_per_unit
    return Recording(samples, channels + EMG, emg=to_emg_counts(raw * scale))
