"""wav2vec2, HuBERT or WavLM with a CTC head, as a recogniser."""

import logging
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import torch
import transformers
from torch import Tensor
from torch.nn.functional import ctc_loss

from asrboost.base.arrays import Floats
from asrboost.base.errors import InputError, suggest
from asrboost.base.status import NOTICE
from asrboost.nbest.formats.hypotheses import Hypotheses
from asrboost.neural.ctc_search import prefix_search
from asrboost.neural.ctc_vocabulary import CtcVocabulary
from asrboost.neural.hub import fetch_file
from asrboost.neural.loading import load_extractor, load_tokenizer, load_weights, loading

_IMPOSSIBLE = 100.0
"""A sentence with more letters than there are frames is so many nats behind the worst of the others."""
_MAX_LACKING = 0.1
"""The fraction of the letters that a model may have no symbol for."""
log = logging.getLogger(__name__)


class CtcRecogniser:
    learning_rate = 5e-5
    max_seconds = 30.0
    joined_share = 0.0

    def __init__(self, folder: Path, name: str, device: str) -> None:
        self._extractor = load_extractor(folder, name)
        self.model = load_weights(transformers.AutoModelForCTC, folder, name).to(device)
        self._tokenizer = load_tokenizer(folder, name)
        self._device = device
        self._folder = folder
        self._name = name
        self._has_warned = False
        if "Phoneme" in type(self._tokenizer).__name__:
            raise InputError(f"{name} writes phonemes, and no words. It can serve only as an --encoder.")
        self._read_vocabulary()
        self.rate = int(self._extractor.sampling_rate)

    def choose_language(self, language: str, samples: Iterable[Floats], of_text: str = "") -> None:
        """An MMS model has an adapter and a vocabulary for each language. Any other has one language."""
        own = getattr(self._tokenizer, "target_lang", None)
        if own and language == "auto" and of_text in self._tokenizer.vocab:
            language = of_text
        if not own:
            if language != "auto":
                log.warning("%s has one language, so --language has no effect on it", self._name)
        elif language == "auto":
            log.log(NOTICE, "%s uses its adapter for '%s'. For another, set --language", self._name, own)
        elif language != own:
            self._load_adapter(language)

    @torch.inference_mode()
    def search(self, audio: Floats, beam: int, count: int) -> Hypotheses:
        texts: dict[str, float] = {}
        probabilities = self._log_posteriors(audio).exp().cpu().numpy()
        for symbols, score in prefix_search(probabilities, self._blank, 4 * max(beam, count)):
            text = self._vocabulary.text_of(symbols)
            texts[text] = float(np.logaddexp(texts.get(text, -np.inf), score))
        return sorted(texts.items(), key=lambda hypothesis: -hypothesis[1])[:count]

    @torch.inference_mode()
    def score(self, audio: Floats, sentences: Sequence[Sequence[str]]) -> Floats:
        """Words are separated by one delimiter. The model may also put one after the last."""
        logs = self._log_posteriors(audio)
        spellings = [self._vocabulary.spell(words)[0] for words in sentences]
        if not self._has_warned and self._lacks_letters(sentences):
            log.warning("%s lacks many of the hypotheses' letters, and scores only the others", self._name)
            self._has_warned = True
        costs = self._costs(logs, spellings)
        if self._vocabulary.space is not None:
            closed = self._costs(logs, [[*symbols, self._vocabulary.space] for symbols in spellings])
            costs = -torch.logaddexp(-costs, -closed)
        scores = -costs.cpu().numpy()
        is_possible = np.isfinite(scores)
        return np.where(is_possible, scores, scores[is_possible].min(initial=0) - _IMPOSSIBLE)

    def can_learn(self, words: Sequence[str]) -> bool:
        return True

    def begin_adaptation(self, sentences: Sequence[Sequence[str]]) -> None:
        if self._lacks_letters(sentences):
            raise InputError(f"{self._name} lacks many of the transcripts' letters. Name a model of their language.")
        self.model.freeze_feature_encoder()

    def loss(self, audio: list[Floats], sentences: list[list[str]], generator: np.random.Generator) -> Tensor:
        """Some models take no attention mask, and padding harms them, so the utterances go through one by one."""
        np.random.seed(int(generator.integers(1 << 32)))  # noqa: NPY002  The library's masks are drawn from this.
        spellings = [self._vocabulary.spell(words)[0] for words in sentences]
        costs = [
            self._costs(self._log_posteriors(samples), [symbols], zero_infinity=True)
            for samples, symbols in zip(audio, spellings, strict=True)
        ]
        return torch.cat(costs).sum() / max(sum(map(len, spellings)), 1)

    def save(self, folder: Path) -> None:
        for part in (self.model, self._extractor, self._tokenizer):
            part.save_pretrained(folder)

    def _load_adapter(self, language: str) -> None:
        if language not in self._tokenizer.vocab:
            near = suggest(language, self._tokenizer.vocab)
            hint = near if len(near) < 200 else "Its page at the hub lists them."
            raise InputError(f"{self._name} has no adapter for '{language}'. Its codes have three letters. {hint}")
        file = f"adapter.{language}.safetensors"
        if not fetch_file(self._name, self._folder, file):
            raise InputError(f"{self._name} lacks {file}. Put it in the model's folder, or leave out --language.")
        with loading(self._name):
            self.model.load_adapter(language, use_safetensors=True)
            self._tokenizer.set_target_lang(language)
        self.model.to(self._device).eval()
        self._read_vocabulary()

    def _read_vocabulary(self) -> None:
        outputs = int(self.model.config.vocab_size)
        symbols = {token: symbol for token, symbol in self._tokenizer.get_vocab().items() if symbol < outputs}
        # MMS's tokenizer keeps the added tokens of its first language, which may hide a letter of another.
        symbols |= {
            token: symbol for token, symbol in getattr(self._tokenizer, "encoder", {}).items() if symbol < outputs
        }
        # The config names the blank that the loss was trained with. An adapter brings its own.
        is_adapted = getattr(self._tokenizer, "target_lang", None) or self.model.config.pad_token_id is None
        blank = symbols.get(str(self._tokenizer.pad_token)) if is_adapted else self.model.config.pad_token_id
        if blank is None or not 0 <= blank < outputs:
            raise InputError(f"{self._name} names no output as its blank. Set pad_token_id in its config.json.")
        self._blank = int(blank)
        self._vocabulary = CtcVocabulary(symbols, getattr(self._tokenizer, "word_delimiter_token", None), self._blank)

    def _lacks_letters(self, sentences: Sequence[Sequence[str]]) -> bool:
        lacking = sum(self._vocabulary.spell(words)[1] for words in sentences)
        return lacking > _MAX_LACKING * sum(len(word) for words in sentences for word in words)

    def _log_posteriors(self, audio: Floats) -> Tensor:
        if self.model.training:  # Masking needs at least the length of one mask.
            audio = np.pad(audio, (0, max(self.rate // 2 - len(audio), 0)))
        inputs = self._extractor(audio, sampling_rate=self.rate, return_tensors="pt")["input_values"]
        return self.model(inputs.to(self._device)).logits[0].log_softmax(dim=1)

    def _costs(self, logs: Tensor, spellings: list[list[int]], zero_infinity: bool = False) -> Tensor:
        targets = torch.tensor([symbol for symbols in spellings for symbol in symbols], dtype=torch.long)
        batch = logs[:, None].expand(-1, len(spellings), -1)
        frames = [len(logs)] * len(spellings)
        lengths = [len(symbols) for symbols in spellings]
        return ctc_loss(batch, targets.to(self._device), frames, lengths, self._blank, "none", zero_infinity)
