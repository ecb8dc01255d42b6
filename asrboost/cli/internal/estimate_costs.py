from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("estimate-costs", "--jobs 8 work/csj data/train data/dev data/test")
@click.option("--jobs", "nj", type=click.IntRange(1), default=1, help="The recipe runs so many jobs at a time.")
@click.option("--runner", "cmd", metavar="CMD", help="It runs them through this runner.")
@click.option("--stages", type=(int, int), default=(0, 100), metavar="FIRST LAST", help="It runs these stages.")
@click.option("--own-first-pass/--no-own-first-pass", default=True, help="It trains and runs the first pass itself.")
@click.option("--with-sat/--no-with-sat", default=False, help="Its first pass has speaker-adaptive training.")
@click.option("--with-encoder/--no-with-encoder", default=False, help="Its scorers listen to a pretrained encoder.")
@click.option("--with-recogniser/--no-with-recogniser", default=False, help="It runs an outside recogniser.")
@click.option("--lm-corpus", type=options.PATH, help="Its language model is of this text.  [default: TRAIN's]")
@click.option("--graph-ngrams", type=click.IntRange(1), help="Its graph's language model has at most so many n-grams.")
@click.argument("work", type=options.PATH)
@click.argument("train", type=options.PATH)
@click.argument("others", nargs=-1, type=options.PATH)
def command(work: Path, train: Path, others: tuple[Path, ...], cmd: str | None, nj: int, **values: Any) -> None:
    """Estimate the time, memory and disk of a recipe, and fail if the memory or the disk cannot be enough.

    TRAIN and OTHERS are its data folders. The limits are those of the cgroup and of Slurm, where there are any.
    """
    import logging

    from asrboost.base.limits import memory_limit
    from asrboost.base.status import NOTICE
    from asrboost.cli.config import option_values
    from asrboost.corpora.costs import Run, check_disk, check_memory, describe, estimate, hours_of, words_of
    from asrboost.kaldi.slurm import requested_memory

    if not all(folder.is_dir() for folder in (train, *others)):
        return  # The stage that needs the folder says so.
    first, last = values["stages"]
    run = Run(
        train_hours=hours_of(train),
        decoded_hours=sum(map(hours_of, others)),
        text_words=words_of(values["lm_corpus"] or train / "text"),
        stages=range(first if values["own_first_pass"] else max(first, 6), last + 1),
        encoder=values["with_encoder"] or values["with_recogniser"],
        recogniser=values["with_recogniser"],
        sat=values["with_sat"],
        max_ngrams=values["graph_ngrams"],
    )
    costs = estimate(run)
    if not costs:
        return
    runner = (cmd or "").split()
    logging.getLogger(__name__).log(NOTICE, "%s", describe(run, costs, nj, is_local=not runner))
    if "run-slurm" in " ".join(runner[:2]):
        check_memory(costs, requested_memory(runner, lambda path: option_values("run-slurm", path)["mem"]))
    elif not runner:
        check_memory(costs, memory_limit())
    check_disk(costs, work)
