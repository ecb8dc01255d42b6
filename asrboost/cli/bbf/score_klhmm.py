from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-klhmm", "--fbanks data/dev_fbank final.klhmm data/dev nbest ark:klhmm.scores")
@options.fbanks
@click.option(
    "--columns",
    type=click.Choice(["all", "paper"]),
    default="all",
    help="Write all seven columns, or the paper's one: minus the divergence.",
)
@options.transform_dir
@options.part
@click.argument("model")
@click.argument("data", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(
    fbanks: Path | None,
    columns: str,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    model: str,
    data: Path,
    nbest_dir: Path,
    scores_wspec: str,
) -> None:
    """Score each hypothesis with a KL-HMM.

    Three columns are sums over the frames: minus the divergence, the own phone's log posterior, and its log prior.
    Four are sums over the phones: the means of the first two, 1, and the frames.
    """
    from asrboost.base.arrays import Floats
    from asrboost.kaldi.datadir import in_part
    from asrboost.klhmm.inputs import InputReader
    from asrboost.klhmm.model import load_klhmm
    from asrboost.nbest.score_tables import write_scores
    from asrboost.nbest.segments import Segmentation, length_of

    klhmm = load_klhmm(model)
    reader = InputReader(klhmm.estimator.inputs, data, fbanks, transform_dir)
    wanted = slice(1) if columns == "paper" else slice(None)
    is_mine = in_part(reader.data.feature_index, part) if part else None

    def score(key: str, paths: Segmentation) -> Floats:
        block = reader.read(key, length_of(paths.segments))
        return klhmm.score(klhmm.estimator.log_posteriors(block), paths)[:, wanted]

    write_scores(nbest_dir, score, scores_wspec, is_mine, progress)
