from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("find-rivals", "exp/tri1 data/lang data/train nbest_train ark:train.rivals")
@options.beta
@options.transform_dir
@options.part
@options.max_lost
@click.argument("model_dir", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("rivals_wspec")
def command(
    beta: float,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    max_lost: float,
    model_dir: Path,
    lang: Path,
    data: Path,
    nbest_dir: Path,
    rivals_wspec: str,
) -> None:
    """Find the posteriors of the reference and its rivals, for each utterance and for the word at each frame.

    MODEL_DIR holds the GMM that made the lists, ours or Kaldi's. It aligns the reference where a list lacks it,
    and LANG/G.fst gives that its language model cost.
    """
    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.ensemble.reference import RivalFinder
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.hmm.align import SentenceAligner
    from asrboost.hmm.scorer import StateScorer
    from asrboost.hmm.search import AlignOptions
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir, in_part
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.nbest.folder import read_aligned

    folder, weights, tally = DataDir(data), first_pass_weights(nbest_dir), Tally(max_lost, partial=part is not None)
    search = AlignOptions(acoustic_scale=weights.acoustic_scale or 0.1)
    aligner = SentenceAligner(model_dir, lang, StateScorer(model_dir, folder, transform_dir), search)
    finder, is_mine = RivalFinder(aligner, lang, weights, beta), in_part(folder.feature_index, part)
    text = read_transcripts(folder.file("text", "Boosting needs the transcripts."))
    with write_table(rivals_wspec, MATRIX) as write:
        for nbest, paths in progress(read_aligned(nbest_dir)):
            if not is_mine(key := nbest.utterance):
                continue
            with located(f"{nbest_dir}: {key}"):
                rivals = finder.find(nbest, paths, text[key]) if key in text else None
            if rivals is None:
                tally.lose(key, "the reference cannot be aligned" if key in text else "no transcript")
                continue
            write(key, rivals)
            tally.done += 1
        aligner.vocabulary.report()
        tally.finish(f"added the reference to {finder.added} lists")
