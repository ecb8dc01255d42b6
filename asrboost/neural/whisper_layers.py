"""Whisper's layers in PyTorch, run as its library does not offer: on unpadded audio, and on a tree of tokens."""

from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import gelu, scaled_dot_product_attention

from asrboost.base.arrays import Bools, Floats, Ints

_FEW_ROWS = 32


def encoder_states(encoder: Any, spectrogram: Tensor, last_layer: int) -> list[Tensor]:
    """Return the input of the first layer, and each layer's output. The positions are cut to the speech's length."""
    hidden = gelu(encoder.conv2(gelu(encoder.conv1(spectrogram)))).transpose(1, 2)
    states = [hidden + encoder.embed_positions.weight[: hidden.shape[1]]]
    for layer in encoder.layers[:last_layer]:
        states.append(layer(states[-1], None))
    if last_layer == len(encoder.layers):
        states[-1] = encoder.layer_norm(states[-1])
    return states


class TorchNetwork:
    """A model of Transformers, as the search takes it."""

    def __init__(self, model: Any, extractor: Any, end: int) -> None:
        """``end`` is the token that ends a text."""
        self._model = model
        self._extractor = extractor
        self._end = end

    @torch.inference_mode()
    def hear(self, audio: Floats, padded: bool) -> Tensor:
        rate = self._extractor.sampling_rate
        padding = "max_length" if padded else "longest"
        features = self._extractor(audio, sampling_rate=rate, padding=padding, return_tensors="pt")
        encoder = self._model.model.encoder
        spectrogram = features["input_features"].to(self._model.device, self._model.dtype)
        return encoder_states(encoder, spectrogram, len(encoder.layers))[-1][0]

    def decoder(self, speech: Tensor) -> "TreeDecoder":
        return TreeDecoder(self._model.model.decoder, speech)

    @torch.inference_mode()
    def text_log_probs(self, outputs: Tensor) -> Floats:
        weights = self._model.proj_out.weight[: self._end + 1]
        # For a beam's few rows, the first order of the factors is the faster.
        logits = (weights @ outputs.T).T.contiguous() if 1 < len(outputs) <= _FEW_ROWS else outputs @ weights.T
        return logits.float().log_softmax(dim=1).cpu().numpy()

    @torch.inference_mode()
    def logits(self, output: Tensor) -> Floats:
        return self._model.proj_out(output).float().cpu().numpy()


class TreeDecoder:
    """The decoder on one utterance, with one cache for all hypotheses."""

    @torch.inference_mode()
    def __init__(self, decoder: Any, encoded: Tensor) -> None:
        """``encoded`` is (frames, width)."""
        self._decoder = decoder
        self._device = encoded.device
        self._speech = [_keys_and_values(layer.encoder_attn, encoded) for layer in decoder.layers]
        self._text = [_keys_and_values(layer.self_attn, encoded[:0]) for layer in decoder.layers]

    @torch.inference_mode()
    def extend(self, tokens: Ints, ancestors: Bools) -> Tensor:
        decoder = self._decoder
        mask = torch.as_tensor(ancestors, device=self._device)
        hidden = decoder.embed_tokens(torch.as_tensor(tokens, device=self._device))
        hidden = hidden + decoder.embed_positions.weight[mask.sum(dim=1) - 1]
        for index, layer in enumerate(decoder.layers):
            normalised = layer.self_attn_layer_norm(hidden)
            self._text[index] = torch.cat([self._text[index], _keys_and_values(layer.self_attn, normalised)], dim=3)
            hidden = hidden + _attend(layer.self_attn, normalised, self._text[index], mask)
            hidden = hidden + _attend(layer.encoder_attn, layer.encoder_attn_layer_norm(hidden), self._speech[index])
            hidden = hidden + layer.fc2(layer.activation_fn(layer.fc1(layer.final_layer_norm(hidden))))
        return decoder.layer_norm(hidden)

    @torch.inference_mode()
    def keep(self, nodes: Ints) -> None:
        kept = torch.as_tensor(nodes, device=self._device)
        self._text = [cache.index_select(3, kept) for cache in self._text]


def _by_head(attention: Any, rows: Tensor) -> Tensor:
    return rows.view(1, len(rows), attention.num_heads, attention.head_dim).transpose(1, 2)


def _keys_and_values(attention: Any, rows: Tensor) -> Tensor:
    return torch.stack([_by_head(attention, attention.k_proj(rows)), _by_head(attention, attention.v_proj(rows))])


def _attend(attention: Any, rows: Tensor, memory: Tensor, mask: Tensor | None = None) -> Tensor:
    heads = scaled_dot_product_attention(_by_head(attention, attention.q_proj(rows)), memory[0], memory[1], mask)
    return attention.out_proj(heads.transpose(1, 2).reshape(rows.shape))
