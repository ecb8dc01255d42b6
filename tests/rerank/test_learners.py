"""Each learner beside a direct transcription of its definition."""

from collections import Counter, deque

import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.svm import LinearSVC

from asrboost.base.arrays import offsets_of
from asrboost.fusion.scored_lists import ScoredList
from asrboost.nbest.formats.hypotheses import ranked_list
from asrboost.rerank._line_search import LineSearch
from asrboost.rerank.msr import msr, select_features
from asrboost.rerank.ngrams import NgramCounter, Ngrams
from asrboost.rerank.perceptron import perceptron
from asrboost.rerank.rankboost import boost, fit_scores
from asrboost.rerank.ranksvm import ranksvm, svm_pairs
from asrboost.rerank.sample import training_sample

SEEDS = pytest.mark.parametrize("seed", range(4))


def counted(words, order):
    tokens = ["<s>", *words, "</s>"]
    return Counter(" ".join(tokens[at : at + n]) for n in range(1, order + 1) for at in range(len(tokens) - n + 1))


def random_lists(seed, count=25):
    """Return a sample, and the same lists as plain (base, errors, counts)."""
    generator = np.random.default_rng(seed)
    lists = []
    for index in range(count):
        texts = [
            " ".join(generator.choice(list("abcde"), generator.integers(5))) for _ in range(generator.integers(1, 7))
        ]
        scores = {}
        for score, text in sorted(((generator.normal(), text) for text in texts), reverse=True):
            scores.setdefault(text, score)
        nbest = ranked_list(f"u{index}", [text.split() for text in scores], list(scores.values()))
        errors = np.array([words.count("a") + generator.integers(2) for words in nbest.sentences])
        lists.append(ScoredList(nbest, -nbest.ac_costs, {}, errors))
    counter = NgramCounter(Ngrams(2, characters=False, binary=False))
    sample, kept = training_sample(lists, counter, 1)
    features = counter.features(kept)
    counts = [[[counted(words, 2)[name] for name, _ in features] for words in item.nbest.sentences] for item in lists]
    return sample, [(item.base, item.errors, np.array(rows)) for item, rows in zip(lists, counts, strict=True)]


def line_search(sample):
    lists = sample.lists
    return LineSearch(sample.rows.tocsc(), offsets_of(lists.sizes), lists.errors, lists.base)


def risk(plain, weights):
    return sum(errors[np.argmax(base + counts @ weights)] for base, errors, counts in plain)


@pytest.mark.parametrize(("order", "characters", "binary"), [(1, 0, 0), (2, 0, 1), (4, 0, 0), (3, 1, 1)])
def test_ngrams_are_those_of_a_plain_count(order, characters, binary):
    generator = np.random.default_rng(order)
    sentences = [generator.choice(["a", "bb", "語"], generator.integers(7)).tolist() for _ in range(30)]
    features, values = Ngrams(order, characters, binary).count(sentences)
    for words, row in zip(sentences, values.toarray(), strict=True):
        plain = counted("".join(words) if characters else words, order).items()
        wanted = {(name, k + 1): 1 for name, n in plain for k in range(n)} if binary else {(g, 0): n for g, n in plain}
        assert {features[index]: row[index] for index in np.flatnonzero(row)} == wanted


@pytest.mark.parametrize("binary", [False, True])
def test_rows_are_less_the_best_and_each_list_counts_once(binary):
    generator = np.random.default_rng(0)
    words = [f"w{number}" for number in range(40)]
    lists = [[generator.choice(words, generator.integers(30)).tolist() for _ in range(4)] for _ in range(20)]
    ngrams = Ngrams(3, characters=False, binary=binary)
    counter = NgramCounter(ngrams)
    for sentences in lists:
        counter.add_list(sentences, 2)
    features, values = ngrams.count([sentence for sentences in lists for sentence in sentences])
    plain = values.toarray().reshape(20, 4, -1)
    columns = {feature: at for at, feature in enumerate(counter.features(np.arange(len(counter.lists_with()))))}
    present = [columns[feature] for feature in features]
    assert np.array_equal(counter.take_rows()[:, present].toarray(), (plain - plain[:, 2:3]).reshape(80, -1))
    assert np.array_equal(counter.lists_with()[present], plain.any(axis=1).sum(axis=0))


@SEEDS
def test_perceptron_is_the_mean_of_the_weights_after_each_list(seed):
    sample, plain = random_lists(seed)
    weights = np.zeros(sample.rows.shape[1])
    history = []
    for step in perceptron(sample, epochs=3, learning_rate=[0.25], margin=0):
        for base, errors, counts in plain:
            weights = weights + 0.25 * (counts[errors.argmin()] - counts[np.argmax(base + counts @ weights)])
            history.append(weights)
        np.testing.assert_allclose(step.weights, np.mean(history, axis=0), atol=1e-12)


@SEEDS
def test_boosting_takes_the_steps_that_fresh_sums_give(seed):
    generator = np.random.default_rng(seed)
    pairs = generator.choice([-1.0, 0, 0, 0, 1, 1], (60, 12))
    importance = generator.random(60)
    weights = np.zeros(12)
    for found in boost(csr_array(pairs), importance.copy(), 0.0025, 80):
        losses = importance * np.exp(-pairs @ weights)
        plus = losses @ (pairs > 0)
        minus = losses @ (pairs < 0)
        best = np.abs(np.sqrt(plus) - np.sqrt(minus)).argmax()
        smooth = 0.0025 * losses.sum()
        weights[best] += np.log((plus[best] + smooth) / (minus[best] + smooth)) / 2
        np.testing.assert_allclose(found, weights, atol=1e-7)


def test_boosting_first_fixes_the_base_weight_at_the_least_loss():
    # 3·exp(−w) + exp(w) is least where exp(2w) = 3.
    assert fit_scores(np.array([[1.0], [-1.0]]), np.array([3.0, 1.0])) == pytest.approx([np.log(3) / 2], abs=1e-4)


@SEEDS
def test_line_search_finds_the_least_smoothed_risk_of_a_fine_grid(seed):
    sample, plain = random_lists(seed)
    search = line_search(sample)
    grid = np.arange(-4000, 4001) / 400
    window = 0.5
    for feature in range(8):
        curve = sum(
            errors[(base + grid[:, None] * counts[:, feature]).argmax(axis=1)] for base, errors, counts in plain
        )
        smooth = np.convolve(curve, np.ones(401) / 401, "valid")
        centres = grid[200:-200]
        step, gain = search.best_step(feature, window)
        assert np.interp(step, centres, smooth) == pytest.approx(smooth.min(), abs=0.04)
        assert gain == pytest.approx(np.interp(0, centres, smooth) - smooth.min(), abs=0.04)
        better = [risk([item], step * np.eye(sample.rows.shape[1])[feature]) < item[1][0] for item in plain]
        assert search.fixed(feature, step).tolist() == np.flatnonzero(better).tolist()


@SEEDS
def test_msr_selects_by_gain_less_correlation_and_lowers_the_risk(seed):
    sample, plain = random_lists(seed, 60)
    search = line_search(sample)
    size = sample.rows.shape[1]
    steps, gains = np.array([search.best_step(feature, 0.5) for feature in range(size)]).T
    fixed = np.array([np.isin(range(60), search.fixed(feature, steps[feature])) for feature in range(size)])
    unit = fixed / np.maximum(np.linalg.norm(fixed, axis=1, keepdims=True), 1)
    chosen = []
    for found in select_features(search, size, 60, 10, 0.5):
        merits = 0.8 * gains / gains.max() - 0.2 * (unit @ unit[chosen].T).sum(axis=1) / max(len(chosen), 1)
        merits[[*chosen, *np.flatnonzero(gains == 0)]] = -np.inf
        assert merits[found] == pytest.approx(merits.max())
        chosen.append(found)
    (last,) = deque(msr(sample, features=10, epochs=2, window=[0.5]), 1)
    assert sample.errors(last) == risk(plain, last.weights) < risk(plain, np.zeros(size))


@SEEDS
def test_svm_objective_is_within_one_per_cent_of_liblinears(seed):
    sample, plain = random_lists(seed, 80)
    rows = [(errors, np.column_stack([base, counts])) for base, errors, counts in plain]
    pairs = np.vstack([both[errors.argmin()] - both[errors > errors.min()] for errors, both in rows])
    np.testing.assert_allclose(svm_pairs(sample).toarray(), pairs, atol=1e-6)
    signs = np.resize([1, -1], len(pairs))
    peer = LinearSVC(C=0.3, loss="hinge", fit_intercept=False, max_iter=100_000).fit(pairs * signs[:, None], signs)
    (last,) = deque(ranksvm(sample, epochs=200, cost=[0.1, 0.3], seed=0), 1)
    ours, theirs = (
        weights @ weights / 2 + 0.3 * np.maximum(1 - pairs @ weights, 0).sum()
        for weights in (np.append(last.base, last.weights), peer.coef_[0])
    )
    assert ours == pytest.approx(theirs, rel=0.01)
