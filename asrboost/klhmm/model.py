"""A KL-HMM: each state is a distribution over the estimator's outputs."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints
from asrboost.base.modelfile import Bundle, read_bundle, write_bundle
from asrboost.base.versions import interpreting
from asrboost.klhmm.divergence import DIVERGENCES, coefficients, moments
from asrboost.klhmm.estimator import Estimator
from asrboost.klhmm.units import CONTEXTS, Units
from asrboost.nbest.frame_labels import STATES
from asrboost.nbest.phones import SILENCE
from asrboost.nbest.segments import END, START, Segmentation

FORMAT, VERSION = "asrboost-klhmm", 2


@dataclass(frozen=True)
class KlHmm:
    """An HMM whose states are distributions over the outputs of a posterior estimator."""

    estimator: Estimator
    units: Units
    divergence: str
    states: Floats
    """float32, (3 × units, outputs)."""
    priors: Floats
    """The mean posteriors of the training set."""

    @cached_property
    def _coefficients(self) -> Floats:
        return coefficients(self.states, self.divergence).astype(np.float32)

    def state_scores(self, logs: Floats, pdfs: Ints | None = None) -> Floats:
        """Return (frames, pdfs): minus the divergences from the frames' log posteriors."""
        return moments(logs) @ (self._coefficients if pdfs is None else self._coefficients[pdfs]).T

    def score(self, logs: Floats, paths: Segmentation) -> Floats:
        """Return (hypotheses, 7), with the first pass's boundaries between the states.

        Summed over the frames: minus the divergence, the own output's log posterior, and its log prior. Summed over
        the phones of speech: the frames' mean of the first two, 1, and the frames.
        """
        units = self.units.of(paths.segments)
        bounds = paths.segments[:, START : END + 1].clip(0, len(logs))
        running = np.vstack([np.zeros(2 + 2 * logs.shape[1]), moments(logs).cumsum(axis=0, dtype=np.float64)])
        sums = np.diff(running[bounds], axis=1)  # (segments, states, moments)
        pdfs = units[:, None] * STATES + np.arange(STATES)
        minus_divergence = np.einsum("nsk,nsk->n", sums, self._coefficients[pdfs])

        phones = self.units.phones[units][:, None]
        outputs = phones * STATES + np.arange(STATES) if self.estimator.by_state else phones.repeat(STATES, axis=1)
        log_posterior = np.take_along_axis(sums, 2 + logs.shape[1] + outputs[:, :, None], axis=2).sum(axis=(1, 2))
        state_frames = sums[:, :, 0]
        log_prior = (np.log(self.priors)[outputs] * state_frames).sum(axis=1)

        frames = state_frames.sum(axis=1)
        speech = phones[:, 0] != SILENCE
        per_frame = speech / np.maximum(frames, 1)
        over_frames = [minus_divergence, log_posterior, log_prior]
        over_phones = [minus_divergence * per_frame, log_posterior * per_frame, speech, frames * speech]
        return paths.sums(np.column_stack([*over_frames, *over_phones]))


def save_klhmm(name: str | Path, model: KlHmm) -> None:
    """Write a KL-HMM, with its estimator, to a model file."""
    header = {"context": model.units.context, "divergence": model.divergence}
    bundle = Bundle(header, {"codes": model.units.codes, "states": model.states, "priors": model.priors})
    write_bundle(name, FORMAT, model.estimator.inputs.version, bundle.holding("estimator", model.estimator.to_bundle()))


def load_klhmm(name: str | Path) -> KlHmm:
    """Read a file from train-klhmm."""
    return klhmm_from(read_bundle(name, {FORMAT: VERSION}), name)


def klhmm_from(bundle: Bundle, name: str | Path) -> KlHmm:
    """Check the contents of the model file ``name``, and return its KL-HMM."""
    with interpreting(str(name)):
        header = bundle.header
        states = bundle.arrays["states"]
        priors = bundle.arrays["priors"]
        estimator = Estimator.from_bundle(bundle.part("estimator"))
        units = Units(estimator.classes, header["context"], bundle.arrays["codes"].astype(np.int64))
        outputs = estimator.network.sizes[-1]
        shaped = states.shape == (STATES * len(units.phones), outputs) and priors.shape == (outputs,)
        known = header["context"] in CONTEXTS and header["divergence"] in DIVERGENCES
        coded = (np.diff([-1, *units.codes, len(units.classes.names) ** 3]) > 0).all()
        if not (shaped and known and coded and all(((part > 0) & (part <= 1)).all() for part in (states, priors))):
            raise ValueError("its states do not fit its header")
        return KlHmm(estimator, units, header["divergence"], states, priors)
