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

    def within(lists: list[ScoredList], domain: str, inside: bool = True) -> list[ScoredList]:
        return [item for item in lists if (domains[item.nbest.utterance] == domain) == inside]

    made = [
        Split(
            name, within(train, name), within(dev, name), {"in": within(test, name), "out": within(test, name, False)}
        )
        for name in sorted(set(domains.values()))
    ]
    if not (whole := [split for split in made if split.train and split.dev and all(split.tests.values())]):
        raise InputError("no domain is in all three sets, beside another in the test set. Give two or more domains.")
    return whole


def bounds(split: Split) -> Iterator[Row]:
    """Yield the rows of the first pass and of the oracle."""
    first_pass = {name: sum(item.errors[item.base.argmax()] for item in lists) for name, lists in split.tests.items()}
    oracle = {name: sum(item.errors.min() for item in lists) for name, lists in split.tests.items()}
    for system, errors in (("first-pass", first_pass), ("oracle", oracle)):
        yield {"system": system, "domain": split.domain, "seconds": 0, **errors}


def compare(learner: Learner, split: Split) -> tuple[Row, list[Row]]:
    """Return the test errors of the model that dev chose, and the errors at each iteration."""
    started, paused, curve = time.perf_counter(), 0.0, list[Row]()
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
    return names | {"seconds": round(spent + time.perf_counter() - started - paused, 2)} | test_errors(kept), curve
