"""The segment model and its descent in plain NumPy, and random lists to run them on."""

import numpy as np

from asrboost.base.arrays import offsets_of
from asrboost.ssm.lists import SegmentedLists
from asrboost.ssm.model import Mixtures


def random_case(seed, utterances, sampling, mixtures=2, classes=4, phones=4, hypotheses=4):
    """Each hypothesis changes some phones of the first, which is correct."""
    generator = np.random.default_rng(seed)
    lengths = generator.integers(1, 16, (utterances, phones))
    starts = offsets_of(lengths.ravel())[:-1].reshape(lengths.shape)
    labels = generator.integers(classes, size=(utterances, 3, phones))
    rows = np.stack(np.broadcast_arrays(labels, starts[:, None], lengths[:, None]), axis=3).reshape(-1, 3)
    choices = generator.choice(3, (utterances, hypotheses, phones), p=[0.7, 0.15, 0.15])
    choices[:, 0] = 0
    errors = (choices > 0).sum(axis=2).ravel()
    lists = SegmentedLists(
        frames=generator.normal(size=(lengths.sum(), sampling.dimension)).astype(np.float32),
        lengths=lengths.sum(axis=1),
        segments=rows,
        first_segment=np.arange(utterances + 1) * 3 * phones,
        first_path=np.arange(utterances + 1) * hypotheses,
        indices=(choices * phones + np.arange(phones)).ravel().astype(np.int32),
        offsets=np.arange(len(errors) + 1) * phones,
        first_pass=generator.normal(size=len(errors)),
        errors=errors.astype(float),
        listed=np.ones(len(errors), bool),
        competitors=(errors > 0).astype(np.uint8),
        correct=np.arange(utterances) * hypotheses,
    )
    means, log_variances = generator.normal(0, 0.2, (2, classes, mixtures, sampling.sampler.size)).astype(np.float32)
    return lists, Mixtures(np.log(generator.dirichlet([5] * mixtures, classes)), means, log_variances)


def sample(frames, rows, sampling):
    starts = rows[:, 1:2]
    lengths = rows[:, 2:3]
    times = ((np.arange(sampling.samples) + 0.5) * lengths / sampling.samples).astype(int)
    parts = [frames[starts + times]]
    here = times[:, :-1]
    there = times[:, 1:]
    if sampling.differences == "conditioned":
        here = np.where(there == here, np.minimum(here, np.maximum(lengths - 2, 0)), here)
        there = np.minimum(np.maximum(there, here + 1), lengths - 1)
        parts.append((frames[starts + there] - frames[starts + here]) / np.sqrt(np.maximum(there - here, 1))[..., None])
    elif sampling.differences == "plain":
        parts.append(np.diff(parts[0], axis=1))
    return np.concatenate(parts, axis=1).reshape(len(rows), -1)


def forward(model, frames, rows, sampling):
    """Return the segments' scores, posteriors, and deviations from the means, plain and standardised."""
    labels = rows[:, 0]
    deviations = sample(frames, rows, sampling)[:, None] - model.means[labels]
    squares = deviations**2 * np.exp(-model.log_variances[labels])
    logs = (model.log_weights - np.logaddexp.reduce(model.log_weights, axis=1, keepdims=True))[labels]
    logs = logs - 0.5 * (np.log(2 * np.pi) + model.log_variances[labels] + squares).sum(axis=2)
    totals = np.logaddexp.reduce(logs, axis=1)
    return totals * rows[:, 2] / sampling.samples, np.exp(logs - totals[:, None]), deviations, squares


def loss_of(model, lists, item, sampling, gamma, eta):
    """Return Eq. (7) for one list, its slope in each segment's log density, and the rest of ``forward``."""
    rows = lists.segments[lists.first_segment[item] : lists.first_segment[item + 1]]
    paths = slice(lists.first_path[item], lists.first_path[item + 1])
    ends = lists.offsets[paths.start : paths.stop + 1]
    members = np.zeros((len(ends) - 1, len(rows)))
    members[np.repeat(np.arange(len(members)), np.diff(ends)), lists.indices[ends[0] : ends[-1]]] = 1
    scores, *rest = forward(model, lists.frames, rows, sampling)
    totals = (members @ scores + lists.first_pass[paths]) / lists.lengths[item]
    competitors = lists.competitors[paths] > 0
    if not competitors.any():
        return 0.0, np.zeros(len(rows)), rows, *rest
    if eta == np.inf:
        best = totals[competitors].max()
        posteriors = np.eye(competitors.sum())[totals[competitors].argmax()]
    else:
        whole = np.logaddexp.reduce(eta * totals[competitors])
        best = (whole - np.log(competitors.sum())) / eta
        posteriors = np.exp(eta * totals[competitors] - whole)
    correct = lists.correct[item] - paths.start
    loss = 1 / (1 + np.exp(-gamma * (best - totals[correct])))
    slopes = gamma * loss * (1 - loss) * (posteriors @ members[competitors] - members[correct]) / lists.lengths[item]
    return loss, slopes * rows[:, 2] / sampling.samples, rows, *rest


def descend(model, lists, steps, sampling, gamma, eta, variance_rate, tying):
    """Change ``model`` in place, and return the summed loss."""
    total = 0
    for item, step in enumerate(steps):
        loss, slopes, rows, posteriors, deviations, squares = loss_of(model, lists, item, sampling, gamma, eta)
        total += loss
        used = np.flatnonzero(slopes)
        labels = np.unique(rows[used, 0])
        gradients = -step * slopes[used] * (rows[used, 0] == labels[:, None])
        weights = (gradients[:, None] * posteriors[used].T).astype(np.float32).transpose(1, 0, 2)
        shifts = (weights @ deviations[used].transpose(1, 0, 2)).transpose(1, 0, 2).copy()
        by_sample = shifts.reshape(*shifts.shape[:2], shifts.shape[2] // sampling.dimension, sampling.dimension)
        for at in range(1, sampling.samples if tying else 0):
            by_sample[:, :, at] += tying * (by_sample[:, :, at - 1] - by_sample[:, :, at])
        for at in reversed(range(sampling.samples - 1 if tying else 0)):
            by_sample[:, :, at] += tying * (by_sample[:, :, at + 1] - by_sample[:, :, at])
        model.means[labels] += shifts
        widening = variance_rate / 2 * weights @ (squares[used] - 1).transpose(1, 0, 2)
        model.log_variances[labels] += widening.clip(-0.25, 0.25).transpose(1, 0, 2)
        model.log_weights[labels] += gradients @ posteriors[used] - gradients.sum(axis=1)[:, None] * np.exp(
            model.log_weights[labels]
        )
        model.log_weights[labels] -= np.logaddexp.reduce(model.log_weights[labels], axis=1, keepdims=True)
    return total
