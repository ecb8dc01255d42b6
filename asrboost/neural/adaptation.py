"""Fine-tune a recogniser on transcribed speech, and let dev choose the epoch, or the original."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein

from asrboost.base.batches import batches, evenly_spaced
from asrboost.base.errors import InputError
from asrboost.base.tally import Tally
from asrboost.kaldi.datadir import BadSegmentError, DataDir
from asrboost.kaldi.transcripts import Transcripts, read_transcripts
from asrboost.metrics.characters import characters_of
from asrboost.neural.checkpoint import Progress, restore_checkpoint, save_checkpoint
from asrboost.neural.examples import Example, join_some
from asrboost.neural.recogniser import Recogniser, read_waveform, recognise
from asrboost.text.style import plain_style
from asrboost.text.style_file import language_of

_WARM_UP = 0.1
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AdaptationOptions:
    epochs: int
    learning_rate: float
    batch_seconds: float
    dev_utterances: int
    seed: int


@dataclass(frozen=True)
class TranscribedSpeech:
    """The audio stays on the disk, and is read a batch at a time."""

    data: DataDir
    transcripts: Transcripts
    seconds: dict[str, float]

    @staticmethod
    def read(data: DataDir, recogniser: Recogniser, tally: Tally, limit: int | None = None) -> "TranscribedSpeech":
        """Take the utterances that the recogniser can hear whole, or an even sample of ``limit`` of them."""
        transcripts = read_transcripts(data.file("text", "Adaptation needs the transcripts."))
        keys = evenly_spaced(sorted(transcripts), limit)
        audio_keys = set(data.audio_keys)
        seconds = {}
        for key in keys:
            try:
                if key not in audio_keys:
                    raise BadSegmentError("no audio")
                length = len(read_waveform(recogniser, data, key)) / recogniser.rate
                if length > recogniser.max_seconds and not limit:
                    raise BadSegmentError(f"longer than {recogniser.max_seconds:g} s. Cut it with a segments file")
                if not limit and not recogniser.can_learn(transcripts[key]):
                    raise BadSegmentError(
                        "its text has more tokens than the model can write. Cut it with a segments file"
                    )
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            seconds[key] = length
            tally.done += 1
        tally.check()
        return TranscribedSpeech(data, {key: transcripts[key] for key in seconds}, seconds)


class Adaptation:
    def __init__(
        self,
        recogniser: Recogniser,
        train: TranscribedSpeech,
        dev: TranscribedSpeech,
        options: AdaptationOptions,
        cer: bool,
    ) -> None:
        """With ``cer``, dev's errors are counted by character whatever its language."""
        language = language_of(dev.data.folder, dev.transcripts.values())
        self._style = plain_style(language, [])
        self._unit = "character" if cer else language.unit
        self._recogniser = recogniser
        self._train = train
        self._dev = dev
        self._options = options
        self._epochs = [self._batches(epoch) for epoch in range(options.epochs)]

    def run(
        self, origin: str, checkpoint: Path, checkpoint_seconds: float, show: Callable[[Iterable[Any]], Iterable[Any]]
    ) -> list[int]:
        """Leave the best epoch's weights in the model. Return the dev errors of the original, and of each epoch.

        ``origin`` identifies the original model.
        """
        recogniser = self._recogniser
        digest = hashlib.sha256(
            repr((origin, self._options, self._train.transcripts, self._train.seconds, self._dev.transcripts)).encode()
        ).hexdigest()
        original_errors = self._dev_errors()
        recogniser.begin_adaptation(list(self._train.transcripts.values()))
        weights = {name: weight for name, weight in recogniser.model.named_parameters() if weight.requires_grad}
        optimiser = torch.optim.AdamW(weights.values(), betas=(0.9, 0.98), fused=True)
        progress = restore_checkpoint(checkpoint, digest, weights, optimiser)
        if progress.step:
            log.info("going on from step %d", progress.step)
        progress.dev_errors[:1] = [original_errors]

        steps = [batch for epoch in self._epochs for batch in epoch]
        epoch_ends = np.cumsum([len(epoch) for epoch in self._epochs]).tolist()
        saved_at = time.monotonic()
        for step in show(range(progress.step, len(steps))):
            self._step(steps[step], step, len(steps), optimiser)
            progress.step = step + 1
            if progress.step in epoch_ends and not self._has_gained(progress, weights):
                break
            if time.monotonic() - saved_at >= checkpoint_seconds and progress.step < len(steps):
                save_checkpoint(checkpoint, digest, progress, weights, optimiser)
                saved_at = time.monotonic()
        for name, value in progress.best_weights.items():
            weights[name].data.copy_(value)
        return progress.dev_errors

    def _batches(self, epoch: int) -> list[list[Example]]:
        """Examples of about one length make a batch, so that little is padding."""
        generator = np.random.default_rng([self._options.seed, epoch])
        recogniser = self._recogniser
        seconds = join_some(self._train.seconds, recogniser.joined_share, recogniser.max_seconds, generator)
        for example in [example for example in seconds if not recogniser.can_learn(self._words(example))]:
            del seconds[example]
            seconds |= {(key,): self._train.seconds[key] for key in example}
        blurred = {example: length * generator.uniform(0.95, 1.05) for example, length in seconds.items()}
        grouped = list(
            batches(
                sorted(seconds, key=blurred.__getitem__),
                lambda example: int(100 * seconds[example]),
                int(100 * self._options.batch_seconds),
            )
        )
        return [grouped[index] for index in generator.permutation(len(grouped))]

    def _words(self, example: Example) -> list[str]:
        return [word for key in example for word in self._train.transcripts[key]]

    def _step(self, examples: list[Example], step: int, steps: int, optimiser: Any) -> None:
        """The learning rate rises for a tenth of the steps, and then falls to nothing."""
        recogniser = self._recogniser
        done = (step + 0.5) / steps
        optimiser.param_groups[0]["lr"] = self._options.learning_rate * min(
            done / _WARM_UP, (1 - done) / (1 - _WARM_UP)
        )
        generator = np.random.default_rng([self._options.seed, 0, step])
        torch.manual_seed(int(generator.integers(1 << 32)))
        data = self._train.data
        audio = [np.concatenate([read_waveform(recogniser, data, key) for key in keys]) for keys in examples]
        sentences = list(map(self._words, examples))
        recogniser.model.train()
        loss = recogniser.loss(audio, sentences, generator)
        if not torch.isfinite(loss):
            raise InputError(f"the loss is not finite at step {step + 1}. Lower --peak-rate.")
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(optimiser.param_groups[0]["params"], 1.0)
        optimiser.step()
        if step % 20 == 0:
            log.info("step %d of %d: loss %.3f", step + 1, steps, loss.item())

    def _has_gained(self, progress: Progress, weights: dict[str, Any]) -> bool:
        """Judge an epoch on dev. Tell whether it is among the last two that were the best so far."""
        progress.dev_errors.append(self._dev_errors())
        epochs = progress.dev_errors[1:]
        if epochs[-1] == min(epochs):
            progress.best_weights = {name: weight.detach().cpu().clone() for name, weight in weights.items()}
        return min(epochs[-2:]) == min(epochs)

    def _dev_errors(self) -> int:
        """Count the errors of a greedy search. Both sides lose their style, so that learning a style is no gain."""
        recogniser = self._recogniser
        recogniser.model.eval()
        errors = 0
        words = 0
        for key, said in self._dev.transcripts.items():
            text, _ = recognise(recogniser, read_waveform(recogniser, self._dev.data, key), 1, 1)[0]
            reference = self._units(" ".join(said))
            # A hypothesis that runs on counts as no worse than twice its reference.
            errors += min(Levenshtein.distance(reference, self._units(text)), 2 * len(reference) + 2)
            words += len(reference)
        log.info("%d errors in %d dev %ss", errors, words, self._unit)
        return errors

    def _units(self, text: str) -> list[str]:
        words = self._style.words(text)
        return characters_of(words) if self._unit == "character" else words
