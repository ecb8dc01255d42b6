"""Fine-tune a recogniser on transcribed speech for as long as dev gains, within a budget of time.

The learning rate stays at its peak, and the model that is judged and kept is a running average of the weights. So
training need not know its length beforehand, and may stop after any step.
"""

import logging
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein

from asrboost.base.batches import batches
from asrboost.base.errors import InputError
from asrboost.base.status import NOTICE
from asrboost.metrics.characters import characters_of
from asrboost.neural.checkpoint import Progress, digest_of, released_digests, restore_checkpoint, save_checkpoint
from asrboost.neural.examples import Example, join_some
from asrboost.neural.recogniser import TrainableRecogniser, read_waveform, recognise
from asrboost.neural.transcribed import TranscribedSpeech
from asrboost.text.style import plain_style
from asrboost.text.style_file import language_of

_WARM_UP = 0.2
"""The fraction of the first epoch over which the learning rate rises."""
_RECENCY = 4
"""Step t counts in the average in proportion to t to this power (Shamir and Zhang, 2013)."""
_SHARES = (0.85, 0.7, 0.55, 0.4)
_PATIENCE = 2
"""Training stops after so many epochs with no gain on dev."""
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class AdaptationOptions:
    learning_rate: float
    batch_seconds: float
    dev_utterances: int
    seed: int


@dataclass(frozen=True)
class Budget:
    """The most that training may take."""

    epochs: int
    seconds: float
    sure_epochs: int = 0
    """So many epochs are finished even if the time has run out."""

    def allows(self, epoch: int, seconds: float) -> bool:
        """Tell whether training may be in this epoch, counted from 0, after so many seconds."""
        return epoch < self.epochs and (epoch < self.sure_epochs or seconds <= self.seconds)


class Adaptation:
    def __init__(
        self,
        recogniser: TrainableRecogniser,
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

    def run(
        self,
        origin: str,
        budget: Budget,
        checkpoint: Path,
        checkpoint_seconds: float,
        show: Callable[[Iterable[Any]], Iterable[Any]],
    ) -> tuple[list[int], int]:
        """Leave the best weights in the model. Return the dev errors of the original and each epoch, and their own.

        ``origin`` identifies the original model.
        """
        recogniser = self._recogniser
        train = self._train
        digest = digest_of(origin, repr(self._options), train, self._dev.transcripts)
        digests = [digest, *released_digests(origin, vars(self._options), budget.epochs, train, self._dev)]
        original_errors = self._dev_errors()
        recogniser.begin_adaptation(list(train.transcripts.values()))
        weights = {name: weight for name, weight in recogniser.model.named_parameters() if weight.requires_grad}
        originals = {name: weight.detach().cpu().clone() for name, weight in weights.items()}
        optimiser = torch.optim.AdamW(weights.values(), betas=(0.9, 0.98), fused=True)
        progress = restore_checkpoint(checkpoint, digests, weights, optimiser)
        if progress.step:
            log.info("going on from step %d", progress.step)
        progress.dev_errors[:1] = [original_errors]

        saved_at = time.monotonic()
        for _ in self._train_epochs(progress, weights, optimiser, budget, show):
            if time.monotonic() - saved_at >= checkpoint_seconds:
                save_checkpoint(checkpoint, digest, progress, weights, optimiser)
                saved_at = time.monotonic()
        optimiser.state.clear()
        return progress.dev_errors, self._interpolate(weights, originals, progress)

    def _interpolate(self, weights: dict[str, Any], originals: dict[str, Any], progress: Progress) -> int:
        """Move the best epoch's weights back toward the original's, while dev gains. Return the errors there.

        That restores some of what fine-tuning on a few hours has made the model forget (Wortsman et al., 2022).
        """

        def take(share: float) -> None:
            for name, value in progress.best_weights.items():
                weights[name].data.copy_(torch.lerp(originals[name], value, share))

        errors = {1.0: min(progress.dev_errors[1:])}
        for share in _SHARES:
            take(share)
            errors[share] = self._dev_errors()
            if errors[share] > min(errors.values()):
                break
        best = min(errors, key=errors.__getitem__)
        log.info("the weights are %.0f%% of the way from the original's to the best epoch's", 100 * best)
        take(best)
        return errors[best]

    def _train_epochs(
        self,
        progress: Progress,
        weights: dict[str, Any],
        optimiser: Any,
        budget: Budget,
        show: Callable[[Iterable[Any]], Iterable[Any]],
    ) -> Iterator[None]:
        """Train on from ``progress``, and yield after each step. An epoch that would overrun the time is not begun."""
        began = time.monotonic() - progress.seconds
        sizes = [len(self._batches(epoch)) for epoch in range(len(progress.dev_errors) - 1)]
        while self._goes_on(progress, budget):
            epoch = len(sizes)
            steps = self._batches(epoch)
            done = sum(sizes)
            sizes.append(len(steps))
            for examples in show(steps[progress.step - done :]):
                self._step(examples, progress.step, min((progress.step + 0.5) / (_WARM_UP * sizes[0]), 1), optimiser)
                progress.step += 1
                _update_average(progress, weights)
                progress.seconds = time.monotonic() - began
                yield
                if not budget.allows(epoch, progress.seconds):
                    break
            self._judge_epoch(progress, weights)
            progress.seconds = time.monotonic() - began

    @staticmethod
    def _goes_on(progress: Progress, budget: Budget) -> bool:
        errors = progress.dev_errors[1:]
        epochs = len(errors)
        if not epochs:
            return True
        if epochs - 1 - errors.index(min(errors)) >= _PATIENCE:
            return False
        if budget.allows(epochs, progress.seconds * (epochs + 1) / epochs):
            return True
        if epochs < budget.epochs and errors[-1] < min(progress.dev_errors[:-1]):
            log.log(NOTICE, "the time is up at epoch %d, and dev was still gaining. Allow more minutes", epochs)
        return False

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

    def _step(self, examples: list[Example], step: int, warmth: float, optimiser: Any) -> None:
        """Learn from one batch, at the fraction ``warmth`` of the peak rate."""
        recogniser = self._recogniser
        optimiser.param_groups[0]["lr"] = self._options.learning_rate * warmth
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
            log.info("step %d: loss %.3f", step + 1, loss.item())

    def _judge_epoch(self, progress: Progress, weights: dict[str, Any]) -> None:
        """Count the dev errors of the averaged weights, and keep those if they are the best so far."""
        with _in_place_of(weights, progress.average):
            errors = self._dev_errors()
        progress.dev_errors.append(errors)
        if errors == min(progress.dev_errors[1:]):
            progress.best_weights = {name: value.cpu().clone() for name, value in progress.average.items()}

    def _dev_errors(self) -> int:
        """Count the errors of a greedy search. Both sides lose their style, so that learning a style is no gain."""
        recogniser = self._recogniser
        recogniser.model.eval()
        errors = 0
        words = 0
        for key, said in self._dev.transcripts.items():
            text, _ = recognise(recogniser, read_waveform(recogniser, self._dev.data, key), 1, 1)[0]
            reference = self._units(" ".join(said))
            # A hypothesis that runs on counts as little worse than none, or one such could end the training.
            errors += min(Levenshtein.distance(reference, self._units(text)), len(reference) + 2)
            words += len(reference)
        log.info("%d errors in %d dev %ss", errors, words, self._unit)
        return errors

    def _units(self, text: str) -> list[str]:
        words = self._style.words(text)
        return characters_of(words) if self._unit == "character" else words


def _update_average(progress: Progress, weights: dict[str, Any]) -> None:
    pace = (_RECENCY + 1) / (progress.step + _RECENCY)
    for name, weight in weights.items():
        progress.average[name].lerp_(weight.detach(), pace)


@contextmanager
def _in_place_of(weights: dict[str, Any], values: dict[str, torch.Tensor]) -> Iterator[None]:
    """Give the model other weights for the length of the block."""
    own = {name: weight.data for name, weight in weights.items()}
    for name, weight in weights.items():
        weight.data = values[name]
    yield
    for name, weight in weights.items():
        weight.data = own[name]
