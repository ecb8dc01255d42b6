"""What makes Whisper's fine-tuning robust, and quick on a CPU."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, interpolate, pad

from asrboost.base.arrays import Ints
from asrboost.neural.devices import has_bfloat16

_MAX_STRETCH = 0.12
_MASKED_BANDS = 10
_ONE_IN = 8
"""A step's softmax has one in so many of the tokens that the transcripts lack."""
_FEW_HEADS = 24
"""An encoder with no more attention heads than this, over all its layers, has room for their weights in memory."""


def choose_attention(model: Any, device: str) -> None:
    """With 16-bit floats on a CPU, plain products of matrices are faster than PyTorch's fused attention."""
    if has_bfloat16(device) and model.config.encoder_layers * model.config.encoder_attention_heads <= _FEW_HEADS:
        model.set_attn_implementation("eager")


def sampled_cross_entropy(
    outputs: Tensor, embeddings: Tensor, targets: Tensor, used: Ints, generator: np.random.Generator
) -> Tensor:
    """Return the mean loss under a softmax over the ``used`` tokens, the targets, and a sample of the others.

    Each sampled token stands for those that were passed over, so the sum of the odds is right on average.
    """
    is_sure = np.zeros(len(embeddings), bool)
    is_sure[used] = True
    is_sure[targets.cpu().numpy()] = True
    is_taken = is_sure | (generator.integers(_ONE_IN, size=len(embeddings)) == 0)
    tokens = torch.from_numpy(np.flatnonzero(is_taken)).to(outputs.device)
    log_counts = torch.from_numpy(np.log(np.where(is_sure[is_taken], 1, _ONE_IN), dtype=np.float32))
    logits = (outputs @ embeddings[tokens].T).float() + log_counts.to(outputs.device)
    return cross_entropy(logits, torch.searchsorted(tokens, targets))


def augment(spectrograms: Tensor, max_frames: int, generator: np.random.Generator) -> Tensor:
    """Change a batch's tempo, and warp each utterance's frequencies and mask a band of them."""
    bands, frames = spectrograms.shape[1:]
    frames = min(round(frames * np.exp(generator.uniform(-_MAX_STRETCH, _MAX_STRETCH))), max_frames)
    changed = []
    for spectrogram in spectrograms:
        warped_bands = bands + int(generator.integers(-3, 4))
        warped = interpolate(spectrogram[None, None], (warped_bands, frames), mode="bilinear")
        warped = pad(warped, (0, 0, 0, max(bands - warped_bands, 0)), mode="replicate")[0, 0, :bands]
        first = int(generator.integers(bands))
        warped[first : first + int(generator.integers(_MASKED_BANDS))] = warped.mean()
        changed.append(warped)
    return torch.stack(changed)
