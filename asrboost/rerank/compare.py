"""The comparison of section 3.4: learners trained in one domain, and tested in it and out of it."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

from asrboost.base.errors import InputError
from asrboost.fusion.scored_lists import ScoredList
from asrboost.rerank.sample import Step
from asrboost.rerank.train import Learner, Training

Row = dict[str, str | int | float]


@dataclass(frozen=True)
class Split:
    """One domain's training and dev lists, and the test lists in that domain and out of it."""

    domain: str
    train: list[ScoredList]
    dev: list[ScoredList]
    tests: dict[str, list[ScoredList]]


def splits(
    train: list[ScoredList], dev: list[ScoredList], test: list[ScoredList], domains: dict[str, str] | None
) -> list[Split]:
    """Make a split for each domain that all three sets have. Without ``domains``, all is one."""
    if domains is None:
        return [Split("all", train, dev, {"in": test})]
    for item in (*train, *dev, *test):
        if item.nbest.utterance not in domains:
            raise InputError(f"{item.nbest.utterance} has no domain. Add a line for it.")

    complete = []
    for name in sorted(set(domains.values())):
        in_domain = {key for key, domain in domains.items() if domain == name}
        tests = {"in": _among(test, in_domain), "out": _among(test, domains.keys() - in_domain)}
        split = Split(name, _among(train, in_domain), _among(dev, in_domain), tests)
        if split.train and split.dev and all(tests.values()):
            complete.append(split)
    if not complete:
        raise InputError("no domain is in all three sets, beside another in the test set. Give two or more domains.")
    return complete


def _among(lists: list[ScoredList], utterances: set[str]) -> list[ScoredList]:
    return [item for item in lists if item.nbest.utterance in utterances]


def bounds(split: Split) -> Iterator[Row]:
    """Yield the rows of the first pass and of the oracle."""
    first_pass = {name: sum(item.errors[item.base.argmax()] for item in lists) for name, lists in split.tests.items()}
    oracle = {name: sum(item.errors.min() for item in lists) for name, lists in split.tests.items()}
    for system, errors in (("first-pass", first_pass), ("oracle", oracle)):
        yield {"system": system, "domain": split.domain, "seconds": 0, **errors}


def compare(learner: Learner, split: Split) -> tuple[Row, list[Row]]:
    """Return the test errors of the model that dev chose, and the errors at each iteration."""
    started = time.perf_counter()
    paused = 0.0  # The time spent on the curve is no part of the training time.
    curve: list[Row] = []
    training = Training(learner, split.train, split.dev)
    names: Row = {"system": learner.name, "domain": split.domain}
    spent = time.perf_counter() - started
    tests = {name: training.held_out(lists) for name, lists in split.tests.items()}

    def test_errors(step: Step) -> Row:
        return {name: sample.errors(step) for name, sample in tests.items()}

    def watch(step: Step, errors: int) -> None:
        nonlocal paused
        now = time.perf_counter()
        point = {"setting": step.setting, "iteration": step.iteration, "shrinkage": step.shrinkage}
        curve.append(names | point | {"train": training.train.errors(step), "dev": errors} | test_errors(step))
        paused += time.perf_counter() - now

    started = time.perf_counter()
    kept = training.run(watch)
    seconds = spent + time.perf_counter() - started - paused
    return names | {"seconds": round(seconds, 2)} | test_errors(kept), curve
