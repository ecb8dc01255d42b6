"""The models that can give a lattice's phones new times: a KL-HMM's network, or a GMM."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from asrboost.base.arrays import Floats, Ints, offsets_of
from asrboost.base.errors import InputError
from asrboost.hmm.scorer import GmmFolder, StateScorer
from asrboost.kaldi import transitions
from asrboost.kaldi.datadir import DataDir
from asrboost.klhmm.model import KlHmm
from asrboost.nbest.frame_labels import STATES
from asrboost.nbest.phones import SILENCE


class NetworkScores:
    """A network's posteriors over its priors, as in a hybrid system."""

    def __init__(self, klhmm: KlHmm, log_posteriors: Callable[[str], Floats]) -> None:
        """``log_posteriors`` gives the network's outputs for an utterance."""
        classes = klhmm.estimator.classes
        self._priors = klhmm.priors.reshape(len(classes.names), -1).astype(np.float32)
        self._log_posteriors = log_posteriors
        self.class_of = _as_table(classes.class_of)

    def score(self, utterance: str) -> Floats:
        """Return (frames, 3 × classes)."""
        logs = self._log_posteriors(utterance).reshape(-1, *self._priors.shape)
        scores = np.repeat(logs - np.log(self._priors), STATES // logs.shape[2], axis=2)
        # A pause has no beginning, middle and end that could be told apart.
        pause = np.log(np.exp(logs[:, SILENCE]).sum(axis=1) / self._priors[SILENCE].sum())
        scores[:, SILENCE] = pause[:, None]
        return scores.reshape(len(scores), -1)


class GmmScores:
    """For each state of each phone, a GMM's best log-likelihood in any context."""

    def __init__(self, folder: Path, data: Path, transform_dir: Path | None) -> None:
        self._scorer = StateScorer(GmmFolder(folder), DataDir(data), transform_dir)
        if self._scorer.subsampling > 1:
            raise InputError(f"the GMM in {folder} skips frames, so it cannot find the phones' states. Give another.")
        table = transitions.load_transition_model(folder / "final.mdl").table[1:]
        numbers: dict[tuple[tuple[int, ...], ...], int] = {}
        class_of = {}
        for phone in np.unique(table[:, transitions.PHONE]).tolist():
            pdfs = _pdfs_by_state(table[table[:, transitions.PHONE] == phone])
            class_of[phone] = numbers.setdefault(pdfs, len(numbers))
        groups = [group for pdfs in numbers for group in pdfs]
        self._pdfs = np.concatenate(groups)
        self._starts = offsets_of([len(group) for group in groups])[:-1]
        self.class_of = _as_table(class_of)

    def score(self, utterance: str) -> Floats:
        """Return (frames, 3 × classes)."""
        by_pdf = self._scorer.score(utterance, self._scorer.frames(utterance))
        return np.maximum.reduceat(by_pdf[:, self._pdfs], self._starts, axis=1)


FrameScores = NetworkScores | GmmScores


def _pdfs_by_state(rows: Ints) -> tuple[tuple[int, ...], ...]:
    """Return the pdfs of a phone's three states. With any other number of states, each of the three has them all."""
    groups = []
    for state in range(STATES):
        is_own = (rows[:, transitions.HMM_STATE] == state) | (rows[:, transitions.NUM_STATES] != STATES)
        groups.append(tuple(np.unique(rows[is_own, transitions.PDF]).tolist()))
    return tuple(groups)


def _as_table(class_of: dict[int, int]) -> Ints:
    table = np.zeros(max(class_of) + 1, np.int32)
    table[list(class_of)] = list(class_of.values())
    return table
