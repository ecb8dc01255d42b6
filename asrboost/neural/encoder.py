"""A frozen, pretrained speech encoder: Whisper's, wav2vec2, HuBERT or WavLM."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
import transformers

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.neural.devices import choose_device
from asrboost.neural.loading import as_waveform, load_extractor, load_weights, speech_kind
from asrboost.neural.whisper_layers import encoder_states

_CONTEXT = 0.1
"""Of each window on a long recording, the fraction at each end that serves only as context."""
_WINDOW_SECONDS = 20.0
"""The most that a model of waveforms hears at once, since its attention grows with the square of the length."""


class Encoder:
    """Layer 0 is the input of the first Transformer layer, and layer ``num_layers`` is the encoder's output."""

    def __init__(self, folder: Path, name: str, device: str) -> None:
        """``device`` is 'cpu', 'cuda', or 'auto' for a GPU where there is one."""
        self._device = choose_device(device)
        speech_kind(folder, name)
        self._extractor = load_extractor(folder, name)
        model = load_weights(transformers.AutoModel, folder, name, unused=["decoder"])
        config = model.config
        self._is_whisper = config.model_type == "whisper"
        self._model = (model.encoder if self._is_whisper else model).to(self._device).eval()
        self._rate = int(self._extractor.sampling_rate)
        if self._is_whisper:
            self.num_layers = int(config.encoder_layers)
            self._stride = 2 * int(self._extractor.hop_length)
            self._window = int(config.max_source_positions)
            self._first_centre = 0.0
        else:
            self.num_layers = int(config.num_hidden_layers)
            self._stride = int(np.prod(config.conv_stride))
            self._window = int(_WINDOW_SECONDS * self._rate / self._stride)
            reaches = (np.array(config.conv_kernel) - 1) * np.cumprod([1, *config.conv_stride[:-1]])
            self._first_centre = float(reaches.sum() / 2 / self._rate)
        self.width = int(config.hidden_size)

    @property
    def period(self) -> float:
        """The seconds between its frames."""
        return self._stride / self._rate

    def times(self, frames: int) -> Floats:
        """Return the centres of its first frames, in seconds."""
        return self._first_centre + self.period * np.arange(frames)

    def encode(self, samples: Floats, rate: int, layers: Sequence[int], matrix: Floats | None = None) -> Floats:
        """Return float32 (frames, features): these layers side by side, times ``matrix`` if there is one.

        The samples are on the scale of 16-bit integers, at any rate. A long recording is heard in overlapping windows.
        """
        if not 0 <= min(layers) <= max(layers) <= self.num_layers:
            raise InputError(f"the encoder has the layers 0 to {self.num_layers}. Choose among those.")
        audio = as_waveform(samples, rate, self._rate)
        context = int(_CONTEXT * self._window)
        parts = []
        done = 0
        while True:
            first = max(done - context, 0)
            end = (first + self._window) * self._stride
            is_last = end >= len(audio)
            features = self._run(audio[first * self._stride : end], layers)
            kept = features[done - first : None if is_last else self._window - context]
            parts.append(kept if matrix is None else kept @ matrix)
            done += len(kept)
            if is_last:
                return np.vstack(parts)

    def _run(self, audio: Floats, layers: Sequence[int]) -> Floats:
        inputs = self._extractor(audio, sampling_rate=self._rate, padding="longest", return_tensors="pt")
        with torch.inference_mode():
            if self._is_whisper:
                states = encoder_states(self._model, inputs["input_features"].to(self._device), max(layers))
            else:
                output = self._model(inputs["input_values"].to(self._device), output_hidden_states=True)
                states = [*output.hidden_states[:-1], output.last_hidden_state]
            return torch.cat([states[layer][0] for layer in layers], dim=1).cpu().numpy()
