from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("find-competitors", "exp/tri1 data/lang data/train nbest_train ark:train.competitors")
@options.beta
@options.transform_dir
@options.part
@options.max_lost
@click.argument("model_dir", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("competitors_wspec")
def command(
    beta: float,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    max_lost: float,
    model_dir: Path,
    lang: Path,
    data: Path,
    nbest_dir: Path,
    competitors_wspec: str,
) -> None:
    """Find the posteriors of the reference and its competitors, for each utterance and for the word at each frame.

    MODEL_DIR holds the GMM that made the lists, ours or Kaldi's. It aligns the reference where a list lacks it,
    and LANG/G.fst gives that its language model cost.
    """
    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.ensemble.reference import CompetitorFinder
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.hmm.align import SentenceAligner
    from asrboost.hmm.scorer import GmmFolder, StateScorer
    from asrboost.hmm.search import AlignOptions
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir, in_part
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.nbest.folder import read_aligned

    folder = DataDir(data)
    weights = first_pass_weights(nbest_dir)
    tally = Tally(max_lost, partial=part is not None)
    search = AlignOptions(acoustic_scale=weights.acoustic_scale or 0.1)
    aligner = SentenceAligner(model_dir, lang, StateScorer(GmmFolder(model_dir), folder, transform_dir), search)
    finder = CompetitorFinder(aligner, lang, weights, beta)
    is_mine = in_part(folder.feature_index, part)
    text = read_transcripts(folder.file("text", "Boosting needs the transcripts."))
    with write_table(competitors_wspec, MATRIX) as write:
        for nbest, paths in progress(read_aligned(nbest_dir)):
            key = nbest.utterance
            if not is_mine(key):
                continue
            if key not in text:
                tally.lose(key, "no transcript")
                continue
            with located(f"{nbest_dir}: {key}"):
                competitors = finder.find(nbest, paths, text[key])
            if competitors is None:
                tally.lose(key, "the reference cannot be aligned")
                continue
            write(key, competitors)
            tally.done += 1
        aligner.vocabulary.report()
        tally.finish(f"added the reference to {finder.added} lists")
