"""Whisper as a recogniser: it searches, scores any text, and can be fine-tuned."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import torch
import transformers
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError
from asrboost.base.status import NOTICE
from asrboost.nbest.formats.hypotheses import Hypotheses
from asrboost.neural.devices import has_bfloat16
from asrboost.neural.loading import load_extractor, load_tokenizer, load_weights
from asrboost.neural.prefix_tree import PrefixTree, score_sequences
from asrboost.neural.whisper_languages import configured_language, language_code, language_tokens
from asrboost.neural.whisper_layers import TreeDecoder, encoder_states
from asrboost.neural.whisper_training import augment, choose_attention, sampled_cross_entropy
from asrboost.text.prose import as_prose
from asrboost.text.repeats import without_loop
from asrboost.text.scripts import UNSPACED, join_words

_ADAPTATION = "asrboost_adaptation"
"""The entry of config.json that says how a model was adapted. Such a model hears unpadded audio."""
_TOKENS_PER_SECOND = 15
_CHARACTERS_PER_SECOND = 25
"""A hypothesis that exceeds both rates runs on. Some scripts take several tokens for a character."""
_SEARCH_MARGIN = 10.0
"""The search ends when every open hypothesis is so many nats behind the best finished one."""
_NO_SPEECH = 0.6
_IGNORED = -100
_TINY_RATE = 1e-4
_TINY_WIDTH = 384
_FEW_ROWS = 32
log = logging.getLogger(__name__)


class WhisperRecogniser:
    joined_share = 0.35

    def __init__(self, folder: Path, name: str, device: str, half: bool = False) -> None:
        """With ``half`` the weights have 16 bits, as in Whisper's own decoder on a GPU. It then cannot be trained."""
        self._extractor = load_extractor(folder, name)
        self._tokenizer = load_tokenizer(folder, name)
        self.model = load_weights(transformers.WhisperForConditionalGeneration, folder, name, half=half).to(device)
        self._device = device
        self._name = name
        self._adaptation = getattr(self.model.config, _ADAPTATION, None)
        self._vocabulary = self._tokenizer.get_vocab()
        if not {"<|endoftext|>", "<|startoftranscript|>", "<|notimestamps|>"} <= self._vocabulary.keys():
            raise InputError(f"{name} has no tokenizer of Whisper's. Save it again, with its processor.")
        no_timestamps = self._vocabulary["<|notimestamps|>"]
        expected = getattr(self.model.generation_config, "no_timestamps_token_id", None) or no_timestamps
        if no_timestamps != expected or no_timestamps >= self.model.config.vocab_size:
            raise InputError(f"{name} has the tokenizer of another Whisper. Save it again, with its own processor.")
        self._end = self._vocabulary["<|endoftext|>"]
        self._start = self._vocabulary["<|startoftranscript|>"]
        self._language = ""
        self._prompt = [self._start, no_timestamps]
        self.rate = int(self._extractor.sampling_rate)
        self.max_seconds = float(self._extractor.chunk_length)
        # Larger models want smaller steps.
        self.learning_rate = _TINY_RATE * (_TINY_WIDTH / max(int(self.model.config.d_model), _TINY_WIDTH)) ** 2

    def choose_language(self, language: str, samples: Iterable[Floats], of_text: str = "") -> None:
        languages = language_tokens(self.model, self._vocabulary)
        if not languages:
            if language != "auto" and language_code(language) != "en":
                raise InputError(f"{self._name} knows only English. For '{language}', name a multilingual Whisper.")
            return
        if self._adaptation and not self._adaptation["language"]:
            if language != "auto":
                log.warning("%s was fine-tuned with no language token, so --language has no effect on it", self._name)
            return
        if language == "auto":
            own = self._adaptation["language"] if self._adaptation else configured_language(self.model)
            own = own or (of_text if f"<|{of_text}|>" in languages else None)
            language = own or self._detect(languages, samples)
        language = language_code(language)
        if f"<|{language}|>" not in languages:
            raise InputError(f"{self._name} does not know the language '{language}'. Give a code such as en or ja.")
        self._language = language
        self._prompt[1:-1] = [languages[f"<|{language}|>"], self._vocabulary["<|transcribe|>"]]

    @torch.inference_mode()
    def search(self, audio: Floats, beam: int, count: int) -> Hypotheses:
        decoder = self._listen(audio)
        ancestors = torch.ones(len(self._prompt), len(self._prompt), dtype=torch.bool, device=self._device).tril()
        outputs = decoder.extend(self._tensor(self._prompt), ancestors)
        found = self._beam_search(decoder, outputs[-1:], ancestors[-1:], beam, 1 + len(audio) / self.rate)
        best_tokens, best_score = found[0]
        if len(best_tokens) == self._max_tokens and (text := self._tokenizer.decode(best_tokens)) == without_loop(text):
            log.warning("a hypothesis is cut at Whisper's limit of tokens. Cut the audio shorter, with segment-speech")
        if not self._adaptation and best_score < -len(best_tokens) - 1 and self._no_speech(outputs[0]) > _NO_SPEECH:
            found.insert(0, ([], best_score + 1))
        texts: dict[str, float] = {}
        for tokens, score in found:
            texts.setdefault(without_loop(self._tokenizer.decode(tokens).strip()), score)
        return list(texts.items())[:count]

    @torch.inference_mode()
    def score(self, audio: Floats, sentences: Sequence[Sequence[str]]) -> Floats:
        encoded = self._encode(audio)

        def logits_of(tree: PrefixTree) -> Tensor:
            decoder = TreeDecoder(self.model.model.decoder, encoded)
            return self._logits(decoder.extend(tree.tokens.to(self._device), tree.ancestors.to(self._device)))

        return score_sequences([self._tokens(words) for words in sentences], len(self._prompt), logits_of)

    def can_learn(self, words: Sequence[str]) -> bool:
        return len(self._text_tokens(words)) <= self._max_tokens

    def begin_adaptation(self, sentences: Sequence[Sequence[str]]) -> None:
        # Whisper spells capitals with many rare tokens, so such transcripts are learnt in lower case.
        lower = all(word == word.upper() for words in sentences for word in words if word[0].isalpha())
        self._adaptation = {"language": self._language, "lower_case": lower, "joins_words": True}
        setattr(self.model.config, _ADAPTATION, self._adaptation)
        self.model.model.decoder.embed_tokens.requires_grad_(False)
        self.model.model.encoder.embed_positions.requires_grad_(False)
        self._used_tokens = np.unique(
            [self._end, *(token for words in sentences for token in self._text_tokens(words))]
        )
        choose_attention(self.model, self._device)

    def loss(self, audio: list[Floats], sentences: list[list[str]], generator: np.random.Generator) -> Tensor:
        features = self._extractor(audio, sampling_rate=self.rate, padding="longest", return_tensors="pt")
        spectrograms = augment(features["input_features"], 2 * self.model.config.max_source_positions, generator)
        rows = [self._tensor(self._tokens(words)) for words in sentences]
        inputs = pad_sequence(rows, batch_first=True, padding_value=self._end)[:, :-1]
        targets = pad_sequence(rows, batch_first=True, padding_value=_IGNORED)[:, 1:]
        targets[:, : len(self._prompt) - 1] = _IGNORED
        is_scored = targets != _IGNORED
        encoder = self.model.model.encoder
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16(self._device)):
            encoded = encoder_states(encoder, spectrograms.to(self._device), len(encoder.layers))[-1]
            outputs = self.model.model.decoder(input_ids=inputs, encoder_hidden_states=encoded, use_cache=False)
            embeddings = self.model.proj_out.weight[: self._end + 1]
            scored = outputs.last_hidden_state[is_scored]
            return sampled_cross_entropy(scored, embeddings, targets[is_scored], self._used_tokens, generator)

    def save(self, folder: Path) -> None:
        for part in (self.model, self._extractor, self._tokenizer):
            part.save_pretrained(folder)

    @property
    def _max_tokens(self) -> int:
        return int(self.model.config.max_target_positions) - len(self._prompt) - 1

    def _tensor(self, values: Sequence[int]) -> Tensor:
        return torch.tensor(values, device=self._device)

    def _tokens(self, words: Sequence[str]) -> list[int]:
        """Return the prompt, the words as this model writes them, and the end."""
        return [*self._prompt, *self._text_tokens(words)[: self._max_tokens], self._end]

    def _text_tokens(self, words: Sequence[str]) -> list[int]:
        if not words:
            return []
        if self._adaptation:
            joins_words = self._adaptation.get("joins_words")
            text = join_words(words) if joins_words else " ".join(words)
            text = text.lower() if self._adaptation["lower_case"] else text
        else:
            joins_words = True
            text = as_prose(words)
        lead = "" if joins_words and UNSPACED.match(text) else " "
        return [token for token in self._tokenizer.encode(lead + text, add_special_tokens=False) if token < self._end]

    def _encode(self, audio: Floats) -> Tensor:
        padding = "longest" if self._adaptation else "max_length"
        features = self._extractor(audio, sampling_rate=self.rate, padding=padding, return_tensors="pt")
        encoder = self.model.model.encoder
        spectrogram = features["input_features"].to(self._device, self.model.dtype)
        return encoder_states(encoder, spectrogram, len(encoder.layers))[-1][0]

    def _listen(self, audio: Floats) -> TreeDecoder:
        return TreeDecoder(self.model.model.decoder, self._encode(audio))

    def _logits(self, outputs: Tensor) -> Tensor:
        """Only text and the end may follow, and all other tokens are numbered after those."""
        weights = self.model.proj_out.weight[: self._end + 1]
        # For a beam's few rows, this order of the factors is the faster.
        if 1 < len(outputs) <= _FEW_ROWS:
            return (weights @ outputs.T).T.contiguous().float()
        return (outputs @ weights.T).float()

    def _no_speech(self, first_output: Tensor) -> float:
        """The token for no speech is the one before that for no timestamps."""
        return float(self.model.proj_out(first_output).softmax(dim=0)[self._prompt[-1] - 1])

    @torch.inference_mode()
    def _detect(self, languages: dict[str, int], samples: Iterable[Floats]) -> str:
        totals = torch.zeros(len(languages), device=self._device)
        itself = torch.ones(1, 1, dtype=torch.bool, device=self._device)
        for audio in samples:
            output = self._listen(audio).extend(self._tensor([self._start]), itself)[0]
            totals += self.model.proj_out(output)[list(languages.values())].log_softmax(dim=0)
        language = list(languages)[int(totals.argmax())].strip("<|>")
        log.log(NOTICE, "the language sounds like '%s'. If it is not, set --language", language)
        return language

    def _runs_on(self, tokens: list[int], seconds: float) -> bool:
        if len(tokens) >= self._max_tokens:
            return True
        is_fast = len(tokens) >= int(_TOKENS_PER_SECOND * seconds)
        return is_fast and len(self._tokenizer.decode(tokens)) >= _CHARACTERS_PER_SECOND * seconds

    def _beam_search(
        self, decoder: TreeDecoder, outputs: Tensor, ancestors: Tensor, beam: int, seconds: float
    ) -> list[tuple[list[int], float]]:
        """Return finished hypotheses, best first. At the limit of tokens, the open ones are made to finish."""
        forbidden = [token for token in self.model.generation_config.suppress_tokens or () if token < self._end]
        prefixes: list[list[int]] = [[]]
        scores = torch.zeros(1, device=self._device)
        finished: list[tuple[list[int], float]] = []
        while True:
            totals = scores[:, None] + self._logits(outputs).log_softmax(dim=1)
            totals[:, forbidden] = -torch.inf
            scores, places = totals.flatten().topk(min(2 * beam, totals.numel()))
            rows = places // totals.shape[1]
            tokens = places % totals.shape[1]
            is_open = tokens != self._end
            is_full = self._runs_on(prefixes[0], seconds)
            # As in Whisper's own search, an end counts only if it is among the best continuations.
            for row in range(len(prefixes)) if is_full else rows[:beam][~is_open[:beam]].tolist():
                finished.append((prefixes[row], float(totals[row, self._end])))
            best = max((score for _, score in finished), default=-np.inf)
            kept = torch.nonzero(is_open & (scores > best - _SEARCH_MARGIN))[:beam, 0]
            if is_full or not len(kept):
                return sorted(finished, key=lambda hypothesis: -hypothesis[1])
            scores = scores[kept]
            steps = zip(rows[kept].tolist(), tokens[kept].tolist(), strict=True)
            prefixes = [[*prefixes[row], token] for row, token in steps]
            themselves = torch.eye(len(kept), dtype=torch.bool, device=self._device)
            ancestors = torch.cat([ancestors[rows[kept]], themselves], dim=1)
            outputs = decoder.extend(tokens[kept], ancestors)
