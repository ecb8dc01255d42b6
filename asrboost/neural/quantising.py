"""Round a Whisper's weights to 8-bit integers, and build the graphs that run it."""

from dataclasses import replace

import numpy as np

from asrboost.base.arrays import Array, Floats
from asrboost.base.errors import InputError
from asrboost.neural.onnx_graph import Graph
from asrboost.neural.quantised import Layout, QuantisedModel, StoredGraph
from asrboost.neural.whisper import WhisperRecogniser

_LARGEST = 127


def quantise(whisper: WhisperRecogniser, name: str) -> QuantisedModel:
    """Round the matrices of a model's linear layers and its embeddings of tokens. All else stays float32."""
    config = whisper.model.config
    if config.activation_function != "gelu":
        raise InputError(f"{name} has another activation than Whisper's own. Use it as it is.")
    given = {key.removeprefix("model."): value.numpy() for key, value in whisper.model.state_dict().items()}
    if np.array_equal(given["proj_out.weight"], given["decoder.embed_tokens.weight"]):
        del given["decoder.embed_tokens.weight"]
    weights = {"mel_filters": np.ascontiguousarray(whisper.extractor.mel_filters, np.float32)}
    for key, value in given.items():
        if value.ndim == 2 and "embed_positions" not in key:
            weights[key], weights[key.replace(".weight", ".scale")] = _rounded(value)
        else:
            weights[key] = value
    layout = Layout(
        config.encoder_layers,
        config.encoder_attention_heads,
        config.decoder_layers,
        config.decoder_attention_heads,
        whisper.extractor.hop_length,
    )
    model = QuantisedModel(whisper.settings, layout, weights, whisper.tokenizer.backend_tokenizer, {})
    builders = {"encoder": _encoder, "memory": _memory, "step": _step, "text_head": _text_head}
    return replace(model, graphs={name: build(model) for name, build in builders.items()})


def _rounded(matrix: Floats) -> tuple[Array, Floats]:
    """Return int8 (inputs, outputs), and each output's scale, for a matrix of (outputs, inputs)."""
    # AVX2 adds the products of two neighbouring inputs in 16 bits, so their weights' sum must fit a byte too.
    pairs = np.add.reduceat(matrix, np.arange(0, matrix.shape[1], 2), axis=1)
    peaks = np.maximum(np.abs(matrix).max(axis=1), np.abs(pairs).max(axis=1))
    scales = np.maximum(peaks, 1e-20) / _LARGEST
    return np.ascontiguousarray(np.round(matrix.T / scales), np.int8), scales.astype(np.float32)


def _encoder(model: QuantisedModel) -> StoredGraph:
    """From a spectrogram and its positions' embeddings, to the input of the first layer and each layer's output."""
    layout = model.layout
    graph = Graph(model.weights)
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
    return graph.finish(states)


def _memory(model: QuantisedModel) -> StoredGraph:
    """From the encoder's output to each decoder layer's keys and values of it."""
    layout = model.layout
    graph = Graph(model.weights)
    layers = range(layout.decoder_layers)
    names = [f"decoder.layers.{number}.encoder_attn.{part}_proj" for number in layers for part in "kv"]
    shape = np.array([0, 0, layout.decoder_heads, -1])
    by_head = [graph.apply("Reshape", rows, shape) for rows in graph.linear(graph.input("speech"), *names)]
    return graph.finish([graph.apply("Transpose", rows, perm=[0, 2, 1, 3]) for rows in by_head])


def _step(model: QuantisedModel) -> StoredGraph:
    """From new nodes' embeddings and the old nodes' keys and values, to their outputs and those of all nodes."""
    heads = model.layout.decoder_heads
    graph = Graph(model.weights)
    hidden = graph.input("embeddings")
    mask = graph.input("mask")
    caches = []
    for number in range(model.layout.decoder_layers):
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
    return graph.finish([graph.normalise(hidden, "decoder.layer_norm"), *caches])


def _text_head(model: QuantisedModel) -> StoredGraph:
    """From the decoder's outputs to the log probabilities of the tokens of text, and of its end."""
    graph = Graph(model.weights)
    (logits,) = graph.linear(graph.input("outputs"), "proj_out")
    count = model.tokenizer.token_to_id("<|endoftext|>") + 1
    text = graph.apply("Slice", logits, np.array([0]), np.array([count]), np.array([-1]))
    return graph.finish([graph.apply("LogSoftmax", text)])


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
