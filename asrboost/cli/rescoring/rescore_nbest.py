from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("rescore-nbest", "--weights weights.yaml --scores subclass=ark:dev.scores nbest text")
@options.weights
@options.scores
@click.option("--first-pass-out", metavar="TEXT", help="Also write the first pass's best paths.")
@click.option("--first-pass-mbr-out", metavar="TEXT", help="Also write the first pass's own MBR choices.")
@click.option("--originals", type=options.PATH, metavar="DIR", help="Take what was written from this imported folder.")
@click.option("--original-out", metavar="TEXT", help="Also write each winner as its recogniser wrote it.")
@click.option("--confidence", metavar="YAML", help="Calibrate the confidences with this output of train-confidence.")
@click.option("--confidences-out", metavar="WSPEC", help="Also write the confidence of each word of the winners.")
@click.option("--totals-out", metavar="WSPEC", help="Also write each hypothesis's log posterior.")
@options.utterances
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("text_out")
def command(
    weights: str | None,
    scores: dict[str, str],
    first_pass_out: str | None,
    first_pass_mbr_out: str | None,
    originals: Path | None,
    original_out: str | None,
    confidence: str | None,
    confidences_out: str | None,
    totals_out: str | None,
    utterances: str | None,
    max_lost: float,
    nbest_dir: Path,
    text_out: str,
) -> None:
    """Add weighted scores to the first pass's, and write each utterance's best hypothesis.

    The text is sorted by utterance. Between equal totals, the first pass's order wins.
    """
    from contextlib import ExitStack

    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import choose, join_scores, rank, weights_for
    from asrboost.fusion.confidence import confidences, read_confidence
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.kaldi.codecs import SCALAR, VECTOR
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transcripts import Transcripts, read_transcripts, write_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.nbest.extras import read_originals
    from asrboost.nbest.folder import read_nbest

    tuned = weights_for(nbest_dir, weights, scores)
    first_pass = first_pass_weights(nbest_dir)
    baselines = {first_pass_out: first_pass, first_pass_mbr_out: tuned.mbr_baseline(first_pass)}
    texts: dict[str, Transcripts] = {name: {} for name in (*baselines, original_out, text_out) if name}
    tally = Tally(max_lost)
    changed = 0
    written = read_originals(originals or nbest_dir) if original_out else {}
    calibration = read_confidence(confidence) if confidence else None
    with ExitStack() as stack:
        write_confidences = stack.enter_context(write_table(confidences_out, VECTOR)) if confidences_out else None
        write_total = stack.enter_context(write_table(totals_out, SCALAR)) if totals_out else None
        for nbest, tables in progress(join_scores(read_nbest(nbest_dir), scores)):
            key = nbest.utterance
            for name, baseline in baselines.items():
                if name:
                    texts[name][key] = nbest.sentences[rank(nbest, {}, baseline)]
            ranked = choose(nbest, tables, tuned)
            texts[text_out][key] = ranked.words
            if original_out:
                texts[original_out][key] = written.get(nbest.keys[ranked.winner], " ".join(ranked.words)).split()
            if write_confidences:
                write_confidences(key, confidences(ranked, first_pass, calibration).round(3).astype(np.float32))
            if write_total:
                for hypothesis, total in zip(nbest.keys, ranked.log_posteriors(tuned).tolist(), strict=True):
                    write_total(hypothesis, total)
            changed += ranked.winner != 0
            tally.done += 1
        for key in match_ids(read_transcripts(utterances), texts[text_out]) if utterances else ():
            if key not in texts[text_out]:
                tally.lose(key, "no list, so its hypothesis is empty")
                for text in texts.values():
                    text[key] = []
        tally.finish(f"changed {changed}")
    for name, text in texts.items():
        write_transcripts(name, text)
