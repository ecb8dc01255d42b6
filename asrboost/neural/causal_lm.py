"""A pretrained causal language model as a scorer."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
import transformers
from torch import Tensor

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.neural.loading import choose_device, load_part, load_weights
from asrboost.neural.prefix_tree import PrefixTree, score_sequences
from asrboost.text.prose import as_prose


class CausalLm:
    def __init__(self, folder: Path, name: str, device: str) -> None:
        self._device = choose_device(device)
        self._model = load_weights(transformers.AutoModelForCausalLM, folder, name).to(self._device)
        self._tokenizer = load_part(transformers.AutoTokenizer, folder, name)
        starts = [token for token in (self._tokenizer.bos_token_id, self._tokenizer.eos_token_id) if token is not None]
        if not starts:
            raise InputError(f"{name} has no token that begins a text. Name a causal language model, such as GPT-2.")
        self._start = starts[0]
        self._max_tokens = int(getattr(self._model.config, "max_position_embeddings", 2048))
        self._takes_trees = self._check_trees()

    @torch.inference_mode()
    def score(self, sentences: Sequence[Sequence[str]]) -> Floats:
        """Return the log probability of each sentence, written as prose."""
        tokens = self._tokenizer([as_prose(words) for words in sentences], add_special_tokens=False)["input_ids"]
        sequences = [[self._start, *row][: self._max_tokens] for row in tokens]
        if self._takes_trees:
            return score_sequences(sequences, 1, self._tree_logits)
        return np.concatenate([score_sequences([sequence], 1, self._plain_logits) for sequence in sequences])

    def _plain_logits(self, chain: PrefixTree) -> Tensor:
        return self._model(chain.tokens[None].to(self._device), use_cache=False).logits[0]

    def _tree_logits(self, tree: PrefixTree) -> Tensor:
        ancestors = tree.ancestors.to(self._device)
        mask = torch.where(ancestors, 0.0, torch.finfo(torch.float32).min)[None, None]
        positions = ancestors.sum(dim=1)[None] - 1
        tokens = tree.tokens[None].to(self._device)
        return self._model(tokens, attention_mask=mask, position_ids=positions, use_cache=False).logits[0]

    @torch.inference_mode()
    def _check_trees(self) -> bool:
        """A model that is recurrent, or that takes its positions from the mask, cannot score a tree."""
        sequences = [[self._start, 1, 2, 3, 4], [self._start, 1, 3, 2, 4]]
        plain = [score_sequences([sequence], 1, self._plain_logits)[0] for sequence in sequences]
        try:
            return bool(np.allclose(score_sequences(sequences, 1, self._tree_logits), plain, atol=1e-3))
        except (TypeError, ValueError, RuntimeError, IndexError):
            return False
