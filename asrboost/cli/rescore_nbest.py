from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("rescore-nbest", "--weights weights.yaml --scores subclass=ark:dev.scores nbest text")
@options.weights
@options.scores
@options.utterances
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("text_out")
def command(
    weights: str | None, scores: dict[str, str], utterances: str | None, max_lost: float, nbest_dir: Path, text_out: str
) -> None:
    """Add weighted scores to the first pass's, and write each utterance's best hypothesis.

    The text is sorted by utterance. Between equal totals, the first pass's order wins.
    """
    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import read_transcripts, write_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.nbest.fusion import rescore_lists

    tally, best, changed = Tally(max_lost), {}, 0
    for item in progress(rescore_lists(nbest_dir, weights, scores)):
        best[item.nbest.utterance] = item.words
        changed += item.winner != 0
        tally.done += 1
    for key in match_ids(read_transcripts(utterances), best) if utterances else ():
        if key not in best:
            tally.lose(key, "no list, so its hypothesis is empty")
            best[key] = []
    tally.finish(f"changed {changed}")
    write_transcripts(text_out, best)
