from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("rescore-nbest", "--weights weights.yaml --scores subclass=ark:dev.scores nbest text")
@options.weights
@options.scores
@click.option("--first-pass-out", metavar="TEXT", help="Also write the first pass's best paths.")
@click.option("--first-pass-mbr-out", metavar="TEXT", help="Also write the first pass's own MBR choices.")
@options.utterances
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("text_out")
def command(
    weights: str | None,
    scores: dict[str, str],
    first_pass_out: str | None,
    first_pass_mbr_out: str | None,
    utterances: str | None,
    max_lost: float,
    nbest_dir: Path,
    text_out: str,
) -> None:
    """Add weighted scores to the first pass's, and write each utterance's best hypothesis.

    The text is sorted by utterance. Between equal totals, the first pass's order wins.
    """
    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import join_scores, rank, weights_for
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.kaldi.transcripts import Transcripts, read_transcripts, write_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.nbest.folder import read_nbest

    tuned = weights_for(nbest_dir, weights, scores)
    first_pass = first_pass_weights(nbest_dir)
    baselines = {first_pass_out: first_pass, first_pass_mbr_out: tuned.mbr_baseline(first_pass)}
    texts: dict[str, Transcripts] = {name: {} for name in (*baselines, text_out) if name}
    tally = Tally(max_lost)
    changed = 0
    for nbest, tables in progress(join_scores(read_nbest(nbest_dir), scores)):
        for name, baseline in baselines.items():
            if name:
                texts[name][nbest.utterance] = nbest.sentences[rank(nbest, {}, baseline)]
        winner = rank(nbest, tables, tuned)
        texts[text_out][nbest.utterance] = nbest.sentences[winner]
        changed += winner != 0
        tally.done += 1
    expected = match_ids(read_transcripts(utterances), texts[text_out]) if utterances else {}
    for key in expected:
        if key not in texts[text_out]:
            tally.lose(key, "no list, so its hypothesis is empty")
            for text in texts.values():
                text[key] = []
    tally.finish(f"changed {changed}")
    for name, text in texts.items():
        write_transcripts(name, text)
