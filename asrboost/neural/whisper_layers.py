"""Whisper's layers, run in two ways that its library does not offer: on unpadded audio, and on a tree of tokens."""

from typing import Any

import torch
from torch import Tensor
from torch.nn.functional import gelu, scaled_dot_product_attention


def encoder_states(encoder: Any, spectrogram: Tensor, last_layer: int) -> list[Tensor]:
    """Return the input of the first layer, and each layer's output. The positions are cut to the speech's length."""
    hidden = gelu(encoder.conv2(gelu(encoder.conv1(spectrogram)))).transpose(1, 2)
    states = [hidden + encoder.embed_positions.weight[: hidden.shape[1]]]
    for layer in encoder.layers[:last_layer]:
        states.append(layer(states[-1], None))
    if last_layer == len(encoder.layers):
        states[-1] = encoder.layer_norm(states[-1])
    return states


class TreeDecoder:
    """The decoder on one utterance. All hypotheses share one cache, in which a token attends to its ancestors."""

    def __init__(self, decoder: Any, encoded: Tensor) -> None:
        """``encoded`` is (frames, width)."""
        self._decoder = decoder
        self._speech = [_keys_and_values(layer.encoder_attn, encoded) for layer in decoder.layers]
        self._text = [_keys_and_values(layer.self_attn, encoded[:0]) for layer in decoder.layers]

    def extend(self, tokens: Tensor, ancestors: Tensor) -> Tensor:
        """Add tokens, and return their outputs. ``ancestors`` is (new tokens, all tokens), and includes each itself."""
        decoder = self._decoder
        hidden = decoder.embed_tokens(tokens) + decoder.embed_positions.weight[ancestors.sum(dim=1) - 1]
        for index, layer in enumerate(decoder.layers):
            normalised = layer.self_attn_layer_norm(hidden)
            self._text[index] = torch.cat([self._text[index], _keys_and_values(layer.self_attn, normalised)], dim=3)
            hidden = hidden + _attend(layer.self_attn, normalised, self._text[index], ancestors)
            hidden = hidden + _attend(layer.encoder_attn, layer.encoder_attn_layer_norm(hidden), self._speech[index])
            hidden = hidden + layer.fc2(layer.activation_fn(layer.fc1(layer.final_layer_norm(hidden))))
        return decoder.layer_norm(hidden)


def _by_head(attention: Any, rows: Tensor) -> Tensor:
    return rows.view(1, len(rows), attention.num_heads, attention.head_dim).transpose(1, 2)


def _keys_and_values(attention: Any, rows: Tensor) -> Tensor:
    return torch.stack([_by_head(attention, attention.k_proj(rows)), _by_head(attention, attention.v_proj(rows))])


def _attend(attention: Any, rows: Tensor, memory: Tensor, mask: Tensor | None = None) -> Tensor:
    heads = scaled_dot_product_attention(_by_head(attention, attention.q_proj(rows)), memory[0], memory[1], mask)
    return attention.out_proj(heads.transpose(1, 2).reshape(rows.shape))
