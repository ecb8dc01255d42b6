"""A frozen, pretrained speech encoder: Whisper's, wav2vec2, HuBERT or WavLM."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.features.audio import as_waveform
from asrboost.neural.model_files import is_quantised

_CONTEXT = 0.1
"""Of each window on a long recording, the fraction at each end that serves only as context."""
_WINDOW_SECONDS = 20.0
"""The most that a model of waveforms hears at once, since its attention grows with the square of the length."""


@dataclass(frozen=True)
class _Framing:
    rate: int
    stride: int
    """The samples between two frames."""
    window: int
    """The most frames that are heard at once."""
    first_centre: float = 0.0
    """In seconds."""


class Encoder:
    """Layer 0 is the input of the first Transformer layer, and layer ``num_layers`` is the encoder's output."""

    def __init__(self, folder: Path, name: str, device: str) -> None:
        """``device`` is 'cpu', 'cuda', or 'auto' for a GPU where there is one. A quantised model runs on the CPU."""
        self._layers = _QuantisedLayers(folder) if is_quantised(folder) else _TorchLayers(folder, name, device)
        self._framing: _Framing = self._layers.framing
        self.num_layers: int = self._layers.count
        self.width: int = self._layers.width

    @property
    def period(self) -> float:
        """The seconds between its frames."""
        return self._framing.stride / self._framing.rate

    def times(self, frames: int) -> Floats:
        """Return the centres of its first frames, in seconds."""
        return self._framing.first_centre + self.period * np.arange(frames)

    def encode(self, samples: Floats, rate: int, layers: Sequence[int], matrix: Floats | None = None) -> Floats:
        """Return float32 (frames, features): these layers side by side, times ``matrix`` if there is one.

        The samples are on the scale of 16-bit integers, at any rate. A long recording is heard in overlapping windows.
        """
        if not 0 <= min(layers) <= max(layers) <= self.num_layers:
            raise InputError(f"the encoder has the layers 0 to {self.num_layers}. Choose among those.")
        framing = self._framing
        audio = as_waveform(samples, rate, framing.rate)
        context = int(_CONTEXT * framing.window)
        parts = []
        done = 0
        while True:
            first = max(done - context, 0)
            end = (first + framing.window) * framing.stride
            is_last = end >= len(audio)
            features = self._layers.run(audio[first * framing.stride : end], layers)
            kept = features[done - first : None if is_last else framing.window - context]
            parts.append(kept if matrix is None else kept @ matrix)
            done += len(kept)
            if is_last:
                return np.vstack(parts)


class _QuantisedLayers:
    def __init__(self, folder: Path) -> None:
        from asrboost.neural.quantised_layers import load_network

        self._network = load_network(folder)
        model = self._network.model
        window, self.width = model.weights["encoder.embed_positions.weight"].shape
        self.count = model.layout.encoder_layers
        self.framing = _Framing(model.settings.rate, 2 * model.layout.hop, window)

    def run(self, audio: Floats, layers: Sequence[int]) -> Floats:
        states = self._network.hear(audio, padded=False).states
        return np.hstack([states[layer][0] for layer in layers])


class _TorchLayers:
    def __init__(self, folder: Path, name: str, device: str) -> None:
        import transformers

        from asrboost.neural.devices import choose_device
        from asrboost.neural.loading import load_extractor, load_weights, speech_kind

        self._device = choose_device(device)
        speech_kind(folder, name)
        self._extractor = load_extractor(folder, name)
        model = load_weights(transformers.AutoModel, folder, name, unused=["decoder"])
        config = model.config
        self._is_whisper = config.model_type == "whisper"
        self._model = (model.encoder if self._is_whisper else model).to(self._device).eval()
        self.width = int(config.hidden_size)
        rate = int(self._extractor.sampling_rate)
        if self._is_whisper:
            self.count = int(config.encoder_layers)
            self.framing = _Framing(rate, 2 * int(self._extractor.hop_length), int(config.max_source_positions))
        else:
            self.count = int(config.num_hidden_layers)
            stride = int(np.prod(config.conv_stride))
            reaches = (np.array(config.conv_kernel) - 1) * np.cumprod([1, *config.conv_stride[:-1]])
            self.framing = _Framing(rate, stride, int(_WINDOW_SECONDS * rate / stride), float(reaches.sum() / 2 / rate))

    def run(self, audio: Floats, layers: Sequence[int]) -> Floats:
        import torch

        from asrboost.neural.whisper_layers import encoder_states

        inputs = self._extractor(audio, sampling_rate=self.framing.rate, padding="longest", return_tensors="pt")
        with torch.inference_mode():
            if self._is_whisper:
                states = encoder_states(self._model, inputs["input_features"].to(self._device), max(layers))
            else:
                output = self._model(inputs["input_values"].to(self._device), output_hidden_states=True)
                states = [*output.hidden_states[:-1], output.last_hidden_state]
            return torch.cat([states[layer][0] for layer in layers], dim=1).cpu().numpy()
