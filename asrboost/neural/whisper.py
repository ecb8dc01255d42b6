"""Whisper as Transformers saves it: it searches, scores any text, and can be fine-tuned."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import torch
import transformers
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence
from transformers.models.whisper.tokenization_whisper import LANGUAGES, TO_LANGUAGE_CODE

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.neural.devices import has_bfloat16
from asrboost.neural.loading import load_extractor, load_tokenizer, load_weights
from asrboost.neural.whisper_layers import TorchNetwork, encoder_states
from asrboost.neural.whisper_search import WhisperSearch
from asrboost.neural.whisper_text import WhisperSettings, WhisperText
from asrboost.neural.whisper_training import augment, choose_attention, sampled_cross_entropy

_ADAPTATION = "asrboost_adaptation"
"""The entry of config.json that says how a model was adapted."""
_MULTILINGUAL_TOKENS = 51865
"""The English-only models have one token fewer, though their tokenizers name the languages too."""
_IGNORED = -100
_TINY_RATE = 1e-4
_TINY_WIDTH = 384


class WhisperRecogniser(WhisperSearch):
    joined_share = 0.35

    def __init__(self, folder: Path, name: str, device: str, half: bool = False) -> None:
        """With ``half`` the weights have 16 bits, as in Whisper's own decoder on a GPU. It then cannot be trained."""
        self.extractor = load_extractor(folder, name)
        self.tokenizer = load_tokenizer(folder, name)
        self.model = load_weights(transformers.WhisperForConditionalGeneration, folder, name, half=half).to(device)
        vocabulary = self.tokenizer.get_vocab()
        _check_vocabulary(self.model, vocabulary, name)
        self.settings = _settings_of(self.model, self.extractor, vocabulary)
        text = WhisperText(self.tokenizer.backend_tokenizer, self.settings, name)
        super().__init__(TorchNetwork(self.model, self.extractor, text.end), text, self.settings)
        self._device = device
        # Larger models want smaller steps.
        self.learning_rate = _TINY_RATE * (_TINY_WIDTH / max(int(self.model.config.d_model), _TINY_WIDTH)) ** 2

    def can_learn(self, words: Sequence[str]) -> bool:
        return len(self.text.tokens(words)) <= self.text.max_tokens

    def begin_adaptation(self, sentences: Sequence[Sequence[str]]) -> None:
        # Whisper spells capitals with many rare tokens, so such transcripts are learnt in lower case.
        lower = all(word == word.upper() for words in sentences for word in words if word[0].isalpha())
        text = self.text
        text.adaptation = {"language": text.language, "lower_case": lower, "joins_words": True}
        setattr(self.model.config, _ADAPTATION, text.adaptation)
        self.model.model.decoder.embed_tokens.requires_grad_(False)
        self.model.model.encoder.embed_positions.requires_grad_(False)
        self._used_tokens = np.unique([text.end, *(token for words in sentences for token in text.tokens(words))])
        choose_attention(self.model, self._device)

    def loss(self, audio: list[Floats], sentences: list[list[str]], generator: np.random.Generator) -> Tensor:
        text = self.text
        features = self.extractor(audio, sampling_rate=self.rate, padding="longest", return_tensors="pt")
        spectrograms = augment(features["input_features"], 2 * self.model.config.max_source_positions, generator)
        rows = [torch.tensor(text.sequence(words), device=self._device) for words in sentences]
        inputs = pad_sequence(rows, batch_first=True, padding_value=text.end)[:, :-1]
        targets = pad_sequence(rows, batch_first=True, padding_value=_IGNORED)[:, 1:]
        targets[:, : len(text.prompt) - 1] = _IGNORED
        is_scored = targets != _IGNORED
        encoder = self.model.model.encoder
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16(self._device)):
            encoded = encoder_states(encoder, spectrograms.to(self._device), len(encoder.layers))[-1]
            outputs = self.model.model.decoder(input_ids=inputs, encoder_hidden_states=encoded, use_cache=False)
            embeddings = self.model.proj_out.weight[: text.end + 1]
            scored = outputs.last_hidden_state[is_scored]
            return sampled_cross_entropy(scored, embeddings, targets[is_scored], self._used_tokens, generator)

    def save(self, folder: Path) -> None:
        for part in (self.model, self.extractor, self.tokenizer):
            part.save_pretrained(folder)


def _check_vocabulary(model: Any, vocabulary: dict[str, int], name: str) -> None:
    if not {"<|endoftext|>", "<|startoftranscript|>", "<|notimestamps|>"} <= vocabulary.keys():
        raise InputError(f"{name} has no tokenizer of Whisper's. Save it again, with its processor.")
    no_timestamps = vocabulary["<|notimestamps|>"]
    expected = getattr(model.generation_config, "no_timestamps_token_id", None) or no_timestamps
    if no_timestamps != expected or no_timestamps >= model.config.vocab_size:
        raise InputError(f"{name} has the tokenizer of another Whisper. Save it again, with its own processor.")


def _settings_of(model: Any, extractor: Any, vocabulary: dict[str, int]) -> WhisperSettings:
    language = getattr(model.generation_config, "language", None)
    return WhisperSettings(
        rate=int(extractor.sampling_rate),
        max_seconds=float(extractor.chunk_length),
        max_positions=int(model.config.max_target_positions),
        suppressed=list(model.generation_config.suppress_tokens or ()),
        languages=_language_tokens(model, vocabulary),
        codes=dict(TO_LANGUAGE_CODE),
        own_language=language if isinstance(language, str) else None,
        adaptation=getattr(model.config, _ADAPTATION, None),
    )


def _language_tokens(model: Any, vocabulary: dict[str, int]) -> dict[str, int]:
    """Many fine-tuned copies have a generation_config.json that does not say which languages they have."""
    settings = model.generation_config
    listed = getattr(settings, "lang_to_id", None)
    is_multilingual = getattr(settings, "is_multilingual", None)
    if is_multilingual is None:
        is_multilingual = bool(listed) or model.config.vocab_size >= _MULTILINGUAL_TOKENS
    if not is_multilingual:
        return {}
    tokens = (f"<|{code}|>" for code in LANGUAGES)
    return listed or {token: vocabulary[token] for token in tokens if token in vocabulary}
