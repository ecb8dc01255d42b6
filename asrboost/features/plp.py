"""Perceptual linear prediction from mel energies (MF-PLP), as Kaldi computes it."""

from typing import Any

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.features.lpc import levinson
from asrboost.features.settings import highest_frequency


def plp_cepstra(energies: Floats, log_energy: Floats | None, options: dict[str, Any]) -> Floats:
    """Return float32 (frames, cepstra).

    ``energies`` is (frames, mel bins), not logged. ``log_energy``, if given, replaces the first cepstrum.
    """
    bins = energies.shape[1]
    order = options["lpc_order"]
    count = options["num_ceps"]
    mels = np.linspace(np.log1p(options["low_freq"] / 700), np.log1p(highest_frequency(options) / 700), bins + 2)[1:-1]
    squares = (700 * np.expm1(mels)) ** 2
    loudness = (squares / (squares + 1.6e5)) ** 2 * (squares + 1.44e6) / (squares + 9.61e6)
    # The floor gives digital silence a flat spectrum.
    spectrum = np.pad(np.maximum(energies * loudness, 1e-10) ** options["compress_factor"], ((0, 0), (1, 1)), "edge")
    spectrum[:, [0, -1]] /= 2
    cosines = np.cos(np.outer(np.arange(order + 1), np.linspace(0, np.pi, bins + 2))) / (bins + 1)
    predictor, residual = levinson(cosines @ spectrum.T)
    cepstra = np.zeros((count, len(energies)))
    for n in range(1, count):
        earlier = np.einsum("k,kt,kt->t", np.arange(1, n) / n, cepstra[1:n], predictor[n - 1 : 0 : -1])
        cepstra[n] = -predictor[n] - earlier
    cepstra[0] = np.maximum(np.log(residual), 0)
    if lifter := options["cepstral_lifter"]:
        cepstra *= 1 + lifter / 2 * np.sin(np.pi * np.arange(count) / lifter)[:, None]
    cepstra *= options["cepstral_scale"]
    if log_energy is not None:
        cepstra[0] = log_energy
    return np.roll(cepstra, -options["htk_compat"], axis=0).T.astype(np.float32)
