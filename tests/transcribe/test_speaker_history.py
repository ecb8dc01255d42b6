"""Earlier pieces of a recording lend their statistics to those that sound like them."""

import numpy as np

from asrboost.hmm.transforms import FmllrStats
from asrboost.rescorer.speaker_history import SpeakerHistory


def mean_after(history, features):
    history.begin_piece(features)
    stats = history.cmvn("data", features)
    return stats[0, :-1] / stats[0, -1]


def test_each_of_two_speakers_gets_a_better_mean_than_one_piece_gives():
    generator = np.random.default_rng(0)
    voices = generator.normal(0, 0.6, (2, 13))
    history = SpeakerHistory()
    alone, helped = [], []
    for turn in range(30):
        voice = voices[turn % 2]
        features = (voice + generator.normal(0, 0.2, 13) + generator.normal(0, 1, (300, 13))).astype(np.float32)
        alone.append(np.square(features.mean(axis=0) - voice).mean())
        helped.append(np.square(mean_after(history, features) - voice).mean())
    assert np.isclose(helped[:2], alone[:2], rtol=0.01).all()
    assert np.mean(helped[10:]) < 0.3 * np.mean(alone[10:])


def test_a_transform_draws_on_a_like_piece_and_not_on_another_speaker():
    features = np.random.default_rng(0).normal(0, 1, (300, 13))
    history = SpeakerHistory()
    for count, shift in enumerate((0, 3)):
        history.begin_piece(features + shift)
        history.keep_fmllr(FmllrStats(count, np.zeros((1, 2)), np.zeros((1, 2, 2))))
    history.begin_piece(features)
    assert {stats.count: round(weight, 6) for weight, stats in history.earlier_fmllr()} == {0: 0.9, 1: 0}
