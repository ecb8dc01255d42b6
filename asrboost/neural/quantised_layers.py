"""The layers of a Whisper in 8-bit integers, on ONNX Runtime."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.neural.quantised import QuantisedModel, load_quantised
from asrboost.neural.runtime import open_session

_HIDDEN = np.float32(-1e9)
"""What attention adds for a node that is no ancestor."""
_DYNAMIC_RANGE = 8.0
"""The spectrogram's floor is so many powers of ten below its peak."""
_loaded: "WeakValueDictionary[tuple[Path, int], QuantisedNetwork]" = WeakValueDictionary()


@dataclass(frozen=True)
class HeardAudio:
    audio: Floats
    states: list[Floats]
    """The input of the encoder's first layer, and each layer's output, as (1, frames, width)."""
    memory: dict[str, Floats]
    """The decoder's keys and values of the speech, once they are needed."""


def load_network(folder: Path) -> "QuantisedNetwork":
    """Return a folder's network. Its users in one process share it, and so encode an utterance once."""
    key = (folder.resolve(), folder.stat().st_mtime_ns)
    network = _loaded.get(key) or QuantisedNetwork(folder)
    _loaded[key] = network
    return network


class QuantisedNetwork:
    """Each graph is opened when it is first needed."""

    def __init__(self, folder: Path) -> None:
        self.model = load_quantised(folder)
        self._folder = folder
        self._sessions: dict[str, Any] = {}
        self._last: HeardAudio | None = None

    def hear(self, audio: Floats, padded: bool) -> HeardAudio:
        settings = self.model.settings
        if padded:
            audio = np.pad(audio, (0, int(settings.max_seconds * settings.rate) - len(audio)))
        last = self._last
        if last and np.array_equal(last.audio, audio):
            return last
        spectrogram = log_mel(audio, self.model.weights["mel_filters"], self.model.layout.hop)
        positions = self.model.weights["encoder.embed_positions.weight"][: (spectrogram.shape[1] + 1) // 2]
        states = self._run("encoder", {"spectrogram": spectrogram[None], "positions": positions})
        self._last = heard = HeardAudio(audio, states, {})
        return heard

    def decoder(self, speech: HeardAudio) -> "QuantisedDecoder":
        if not speech.memory:
            found = self._run("memory", {"speech": speech.states[-1]})
            speech.memory.update({f"speech{number}": array for number, array in enumerate(found)})
        return QuantisedDecoder(self.model, partial(self._run, "step"), speech.memory)

    def text_log_probs(self, outputs: Floats) -> Floats:
        return self._run("text_head", {"outputs": outputs})[0]

    def logits(self, output: Floats) -> Floats:
        weights = self.model.weights
        return np.einsum("w,wt->t", output, weights["proj_out.weight"]) * weights["proj_out.scale"]

    def _run(self, graph: str, inputs: dict[str, Floats]) -> list[Floats]:
        if graph not in self._sessions:
            stored = self.model.graphs[graph]
            weights = {name: self.model.weights[name] for name in stored.weights}
            name = f"{self._folder}/{graph}.onnx"
            self._sessions[graph] = open_session(stored.content, name, weights, graph in ("step", "text_head"))
        return list(self._sessions[graph].run(None, inputs))


class QuantisedDecoder:
    """The decoder on one utterance, with one cache for all hypotheses."""

    def __init__(
        self, model: QuantisedModel, step: Callable[[dict[str, Floats]], list[Floats]], speech: dict[str, Floats]
    ) -> None:
        weights = model.weights
        name = "decoder.embed_tokens" if "decoder.embed_tokens.weight" in weights else "proj_out"
        self._embeddings = weights[f"{name}.weight"]
        self._scales = weights[f"{name}.scale"]
        self._positions = weights["decoder.embed_positions.weight"]
        self._step = step
        self._speech = speech
        self._text = [np.zeros((1, 0, len(self._embeddings)), np.float32)] * len(speech)

    def extend(self, tokens: Ints, ancestors: Bools) -> Floats:
        embeddings = (self._embeddings[:, tokens] * self._scales[tokens]).T + self._positions[ancestors.sum(axis=1) - 1]
        inputs = {"embeddings": embeddings[None], "mask": (_HIDDEN * ~ancestors)[None, None]}
        inputs |= {f"text{place}": cache for place, cache in enumerate(self._text)}
        outputs, *self._text = self._step(inputs | self._speech)
        return outputs[0]

    def keep(self, nodes: Ints) -> None:
        self._text = [cache.take(nodes, axis=1) for cache in self._text]


def log_mel(audio: Floats, filters: Floats, hop: int) -> Floats:
    """Return Whisper's float32 (bins, frames) spectrogram. ``filters`` is (frequencies, bins)."""
    size = 2 * (len(filters) - 1)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(audio, size // 2, "reflect"), size)[::hop][:-1]
    spectra = np.fft.rfft(frames * np.hanning(size + 1)[:-1].astype(np.float32))
    logs = np.log10(np.maximum(filters.T @ (spectra.real**2 + spectra.imag**2).T, 1e-10))
    return (np.maximum(logs, logs.max() - _DYNAMIC_RANGE) / 4 + 1).astype(np.float32)
