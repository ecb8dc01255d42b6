from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.rerank._shared import MAX_LISTS
from asrboost.cli.stage import stage

_MAX_HYPOTHESES = 600_000


@stage(
    "compare-rerankers",
    "--domains utt2domain nbest_train data/train/text nbest_dev data/dev/text nbest_test data/test/text comparison",
)
@click.option(
    "--domains", metavar="FILE", help="Read each utterance's domain from this file, and train on each domain in turn."
)
@click.option("--settings", metavar="YAML", help="Read the options of the four training stages from this config.")
@options.cer
@options.filter_dir
@options.max_lost
@click.argument("train", type=(options.PATH, str), metavar="TRAIN_NBEST TRAIN_TEXT")
@click.argument("dev", type=(options.PATH, str), metavar="DEV_NBEST DEV_TEXT")
@click.argument("test", type=(options.PATH, str), metavar="TEST_NBEST TEST_TEXT")
@click.argument("out_dir", type=options.PATH)
def command(
    domains: str | None,
    settings: str | None,
    cer: bool,
    filter_dir: Path | None,
    max_lost: float,
    train: tuple[Path, str],
    dev: tuple[Path, str],
    test: tuple[Path, str],
    out_dir: Path,
) -> None:
    """Train all four rerankers, and count their test errors in the training domain and out of it.

    OUT_DIR/table.tsv has the errors and training times of the models that dev chose, beside the first pass and
    the oracle. OUT_DIR/curves.tsv has the errors against the iterations. A set of over 600,000 hypotheses is sampled.
    """
    from asrboost.base.errors import located
    from asrboost.base.folders import draft_folder
    from asrboost.base.outputs import write_tsv
    from asrboost.base.tally import Tally
    from asrboost.cli.config import option_values
    from asrboost.fusion.scored_lists import ScoredList, read_scored_lists, sample_lists
    from asrboost.kaldi.datadir import read_speakers
    from asrboost.metrics.wer import Metric
    from asrboost.rerank.compare import bounds, compare, splits
    from asrboost.rerank.train import LEARNERS, Learner

    learners = [Learner.of(name, option_values(f"train-{name}", settings)) for name in LEARNERS]
    metric = Metric(cer, filter_dir)
    tally = Tally(max_lost)

    def read(folder: Path, text: str, counts: Tally) -> list[ScoredList]:
        return list(
            read_scored_lists(folder, text, {}, metric, counts, sample_lists(folder, MAX_LISTS, _MAX_HYPOTHESES))
        )

    train_lists = read(*train, tally)
    dev_lists = read(*dev, Tally(max_lost))
    test_lists = read(*test, Tally(max_lost))
    labels = read_speakers(domains) if domains else None
    with located(str(domains)):
        chosen = splits(train_lists, dev_lists, test_lists, labels)
    table = []
    curves = []
    for split in chosen:
        first_pass, oracle = bounds(split)
        table.append(first_pass)
        for learner in learners:
            row, curve = compare(learner, split)
            table.append(row)
            curves.extend(curve)
        table.append(oracle)
    with draft_folder(out_dir) as draft:
        write_tsv(draft / "curves.tsv", curves)
        write_tsv(draft / "table.tsv", table)
    tally.finish(f"trained in {len(chosen)} domains")
