"""The layers of a Whisper in 8-bit integers, on ONNX Runtime."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from asrboost.base.arrays import Bools, Floats, Ints
from asrboost.neural.onnx_graph import Graph
from asrboost.neural.quantised import QuantisedModel, load_quantised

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
    network = _loaded.get(key) or QuantisedNetwork(load_quantised(folder))
    _loaded[key] = network
    return network


class QuantisedNetwork:
    """Each graph is built when it is first needed."""

    def __init__(self, model: QuantisedModel) -> None:
        self.model = model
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
        states = self._encoder.run(None, {"spectrogram": spectrogram[None], "positions": positions})
        self._last = heard = HeardAudio(audio, states, {})
        return heard

    def decoder(self, speech: HeardAudio) -> "QuantisedDecoder":
        if not speech.memory:
            found = self._memory.run(None, {"speech": speech.states[-1]})
            speech.memory.update({f"speech{number}": array for number, array in enumerate(found)})
        return QuantisedDecoder(self.model, self._step, speech.memory)

    def text_log_probs(self, outputs: Floats) -> Floats:
        return self._text_head.run(None, {"outputs": outputs})[0]

    def logits(self, output: Floats) -> Floats:
        weights = self.model.weights
        return np.einsum("w,wt->t", output, weights["proj_out.weight"]) * weights["proj_out.scale"]

    @cached_property
    def _encoder(self) -> Any:
        layout = self.model.layout
        graph = Graph(self.model.weights)
        hidden = graph.apply("Gelu", graph.convolve(graph.input("spectrogram"), "encoder.conv1", 1))
        hidden = graph.apply("Gelu", graph.convolve(hidden, "encoder.conv2", 2))
        states = [graph.apply("Add", graph.apply("Transpose", hidden, perm=[0, 2, 1]), graph.input("positions"))]
        for number in range(layout.encoder_layers):
            layer = f"encoder.layers.{number}"
            queries, keys, values = _project(graph, states[-1], f"{layer}.self_attn", "qkv")
            attended = graph.attend(queries, keys, values, layout.encoder_heads)
            hidden = _add(graph, states[-1], attended, f"{layer}.self_attn.out_proj")
            states.append(_feed_forward(graph, hidden, layer))
        states[-1] = graph.normalise(states[-1], "encoder.layer_norm")
        return graph.session(states)

    @cached_property
    def _memory(self) -> Any:
        layout = self.model.layout
        graph = Graph(self.model.weights)
        layers = range(layout.decoder_layers)
        names = [f"decoder.layers.{number}.encoder_attn.{part}_proj" for number in layers for part in "kv"]
        shape = np.array([0, 0, layout.decoder_heads, -1])
        by_head = [graph.apply("Reshape", rows, shape) for rows in graph.linear(graph.input("speech"), *names)]
        return graph.session([graph.apply("Transpose", rows, perm=[0, 2, 1, 3]) for rows in by_head])

    @cached_property
    def _step(self) -> Any:
        """From new nodes' embeddings and the old nodes' keys and values, to their outputs and those of all nodes."""
        heads = self.model.layout.decoder_heads
        graph = Graph(self.model.weights)
        hidden = graph.input("embeddings")
        mask = graph.input("mask")
        caches = []
        for number in range(self.model.layout.decoder_layers):
            layer = f"decoder.layers.{number}"
            places = (2 * number, 2 * number + 1)
            queries, *new = _project(graph, hidden, f"{layer}.self_attn", "qkv")
            for place, rows in zip(places, new, strict=True):
                caches.append(graph.apply("Concat", graph.input(f"text{place}"), rows, axis=1))
            attended = graph.attend(queries, caches[-2], caches[-1], heads, mask)
            hidden = _add(graph, hidden, attended, f"{layer}.self_attn.out_proj")
            (queries,) = _project(graph, hidden, f"{layer}.encoder_attn", "q")
            keys, values = (graph.input(f"speech{place}") for place in places)
            hidden = _add(graph, hidden, graph.attend(queries, keys, values, heads), f"{layer}.encoder_attn.out_proj")
            hidden = _feed_forward(graph, hidden, layer)
        return graph.session([graph.normalise(hidden, "decoder.layer_norm"), *caches])

    @cached_property
    def _text_head(self) -> Any:
        count = self.model.tokenizer.token_to_id("<|endoftext|>") + 1
        graph = Graph({name: self.model.weights[name][..., :count] for name in ("proj_out.weight", "proj_out.scale")})
        return graph.session([graph.apply("LogSoftmax", *graph.linear(graph.input("outputs"), "proj_out"))])


class QuantisedDecoder:
    """The decoder on one utterance, with one cache for all hypotheses."""

    def __init__(self, model: QuantisedModel, step: Any, speech: dict[str, Floats]) -> None:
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
        outputs, *self._text = self._step.run(None, inputs | self._speech)
        return outputs[0]

    def keep(self, nodes: Ints) -> None:
        self._text = [cache.take(nodes, axis=1) for cache in self._text]


def _project(graph: Graph, hidden: str, attention: str, parts: str) -> list[str]:
    """``parts`` has the first letters of queries, keys or values."""
    normalised = graph.normalise(hidden, f"{attention}_layer_norm")
    return graph.linear(normalised, *(f"{attention}.{part}_proj" for part in parts))


def _add(graph: Graph, hidden: str, rows: str, name: str) -> str:
    """Add a linear layer's result to the residual stream."""
    return graph.apply("Add", hidden, *graph.linear(rows, name))


def _feed_forward(graph: Graph, hidden: str, layer: str) -> str:
    inner = graph.linear(graph.normalise(hidden, f"{layer}.final_layer_norm"), f"{layer}.fc1")
    return _add(graph, hidden, graph.apply("Gelu", *inner), f"{layer}.fc2")


def log_mel(audio: Floats, filters: Floats, hop: int) -> Floats:
    """Return Whisper's float32 (bins, frames) spectrogram. ``filters`` is (frequencies, bins)."""
    size = 2 * (len(filters) - 1)
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(audio, size // 2, "reflect"), size)[::hop][:-1]
    spectra = np.fft.rfft(frames * np.hanning(size + 1)[:-1].astype(np.float32))
    logs = np.log10(np.maximum(filters.T @ (spectra.real**2 + spectra.imag**2).T, 1e-10))
    return (np.maximum(logs, logs.max() - _DYNAMIC_RANGE) / 4 + 1).astype(np.float32)
