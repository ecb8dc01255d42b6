"""A pretrained causal language model as a scorer."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from torch import Tensor

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.neural.devices import choose_device
from asrboost.neural.loading import load_config, load_tokenizer, load_weights
from asrboost.neural.prefix_tree import PrefixTree, score_sequences
from asrboost.text.prose import as_prose

_WINDOW_OPTIONS = ("max_position_embeddings", "max_seq_len", "n_ctx")
_LOCAL_WINDOW_OPTIONS = ("sliding_window", "window_size", "attention_chunk_size")
_USUAL_WINDOW = 2048
_CACHED_ROWS = 4
"""So many rows of logits stay in the processor's cache between the passes of a sum."""


class CausalLm:
    def __init__(self, folder: Path, name: str, device: str) -> None:
        self._device = choose_device(device)
        config = load_config(folder, name)
        refusal = InputError(
            f"{name} is not a causal language model. Name one that predicts the next token, as GPT-2 does."
        )
        if config.is_encoder_decoder or type(config) not in transformers.MODEL_FOR_CAUSAL_LM_MAPPING:
            raise refusal
        self._model = load_weights(transformers.AutoModelForCausalLM, folder, name).to(self._device)
        if self._looks_ahead():
            raise refusal
        self._tokenizer = load_tokenizer(folder, name)
        starts = [token for token in (self._tokenizer.bos_token_id, self._tokenizer.eos_token_id) if token is not None]
        if not starts:
            raise InputError(f"{name} has no token that begins a text. Name a causal language model, such as GPT-2.")
        self._name = name
        self._start = starts[0]
        self._window = _least(config, _WINDOW_OPTIONS, _USUAL_WINDOW)
        # Local attention counts a tree's nodes, and not its depth.
        self._max_nodes = min(self._window, _least(config, _LOCAL_WINDOW_OPTIONS, self._window))
        self._takes_trees = self._check_trees()

    @torch.inference_mode()
    def score(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """Return the log probability of each sentence, written as prose."""
        tokens = self._tokenizer([as_prose(words) for words in sentences], add_special_tokens=False)["input_ids"]
        sequences = [[self._start, *row] for row in tokens]
        if max(map(max, sequences), default=0) >= self._model.get_input_embeddings().num_embeddings:
            raise InputError(f"{self._name} has the tokenizer of another model. Save it again, with its own.")
        in_trees = np.array([self._takes_trees and len(sequence) <= self._max_nodes for sequence in sequences], bool)
        scores = np.zeros(len(sequences))
        short = [sequences[index] for index in np.flatnonzero(in_trees)]
        scores[in_trees] = score_sequences(short, 1, self._score_tree, self._max_nodes)
        scores[~in_trees] = [self._score_alone(sequences[index]) for index in np.flatnonzero(~in_trees)]
        return scores

    def _score_alone(self, sequence: list[int]) -> float:
        """Beyond the model's window, each run of tokens has half a window of those before it as its context."""
        total = 0.0
        done = 1
        while done < len(sequence):
            first = 0 if done == 1 else done - max(self._window // 2, 1)
            piece = sequence[first : first + self._window + 1]
            total += score_sequences([piece], done - first, self._score_chain)[0]
            done = first + len(piece)
        return total

    def _score_chain(self, chain: PrefixTree) -> Floats:
        tokens = torch.as_tensor(chain.tokens[None], device=self._device)
        return _score_targets(chain, self._model(tokens, use_cache=False).logits[0])

    def _score_tree(self, tree: PrefixTree) -> Floats:
        ancestors = torch.as_tensor(tree.ancestors, device=self._device)
        mask = torch.where(ancestors, 0.0, torch.finfo(torch.float32).min)[None, None]
        positions = ancestors.sum(dim=1)[None] - 1
        tokens = torch.as_tensor(tree.tokens[None], device=self._device)
        outputs = self._model(tokens, attention_mask=mask, position_ids=positions, use_cache=False)
        return _score_targets(tree, outputs.logits[0])

    @torch.inference_mode()
    def _looks_ahead(self) -> bool:
        """The library loads a masked model such as BERT too. Its first output changes with the second token."""
        last = self._model.get_input_embeddings().num_embeddings - 1
        pairs = torch.tensor([[[last // 2, last]], [[last // 2, last // 3]]], device=self._device)
        one, other = (self._model(pair, use_cache=False).logits[0, 0] for pair in pairs)
        return bool((one - other).abs().max() > 1e-4 * one.std())

    @torch.inference_mode()
    def _check_trees(self) -> bool:
        """A model that is recurrent, or that takes its positions from the mask, cannot score a tree."""
        sequences = [[self._start, 1, 2, 3, 4], [self._start, 1, 3, 2, 4]]
        try:
            plain = [self._score_alone(sequence) for sequence in sequences]
            return bool(np.allclose(score_sequences(sequences, 1, self._score_tree), plain, atol=1e-3))
        except (TypeError, ValueError, RuntimeError, IndexError):
            return False


def _score_targets(tree: PrefixTree, logits: Tensor) -> Floats:
    normalisers = torch.cat([rows.logsumexp(dim=1) for rows in logits.split(_CACHED_ROWS)])
    nodes = tree.predictors.tolist()
    return (logits[nodes, tree.targets.tolist()] - normalisers[nodes]).cpu().numpy()


def _least(config: Any, options: Sequence[str], default: int) -> int:
    values = [getattr(config.get_text_config(), option, None) for option in options]
    return min((value for value in values if isinstance(value, int) and value > 0), default=default)
