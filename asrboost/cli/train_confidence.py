from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "train-confidence", "--weights weights.yaml --scores subclass=ark:dev.scores nbest data/dev/text confidence.yaml"
)
@options.weights
@options.scores
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("ref_text")
@click.argument("confidence_out")
def command(
    weights: str | None, scores: dict[str, str], max_lost: float, nbest_dir: Path, ref_text: str, confidence_out: str
) -> None:
    """Calibrate word confidences on dev lists, for write-ctm."""
    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.nbest.confidence import agreement, cues_of, fit_confidence, write_confidence
    from asrboost.nbest.folder import first_pass_weights, read_nbest
    from asrboost.nbest.fusion import first_pass_totals, fused_totals, join_scores, rank, weights_for

    tuned, first_pass = weights_for(nbest_dir, weights, scores), first_pass_weights(nbest_dir)
    references, tally, cues, right = read_transcripts(ref_text), Tally(max_lost), {}, {}
    for nbest, columns in progress(join_scores(read_nbest(nbest_dir), scores)):
        if (key := nbest.utterance) not in references:
            tally.lose(key, "no reference")
            continue
        winner = rank(nbest, columns, tuned)
        cues[key] = cues_of(nbest, winner, fused_totals(nbest, columns, tuned), first_pass_totals(nbest, first_pass))
        right[key] = np.array(agreement(nbest.sentences[winner], references[key]), bool)
        tally.done += 1
    tally.check()
    answers = np.concatenate([right[key] for key in sorted(right)])
    write_confidence(confidence_out, fit_confidence(np.vstack([cues[key] for key in sorted(cues)]), answers))
    tally.finish(f"{answers.sum()} of {len(answers)} words are right")
