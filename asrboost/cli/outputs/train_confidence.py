from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "train-confidence", "--weights weights.yaml --scores subclass=ark:dev.scores nbest data/dev/text confidence.yaml"
)
@options.weights
@options.scores
@options.cer
@options.filter_dir
@options.max_lost
@click.argument("nbest_dir", type=options.PATH)
@click.argument("ref_text")
@click.argument("confidence_out")
def command(
    weights: str | None,
    scores: dict[str, str],
    cer: bool,
    filter_dir: Path | None,
    max_lost: float,
    nbest_dir: Path,
    ref_text: str,
    confidence_out: str,
) -> None:
    """Calibrate word confidences on dev lists, for write-ctm."""
    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import choose_sentence, join_scores, weights_for
    from asrboost.fusion.confidence import cues_of, fit_confidence, grade_words, write_confidence
    from asrboost.fusion.scored_lists import match_lists
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.metrics.wer import Metric
    from asrboost.nbest.folder import read_nbest

    tuned = weights_for(nbest_dir, weights, scores)
    lists = (choose_sentence(*scored, tuned) for scored in join_scores(read_nbest(nbest_dir), scores))
    first_pass = first_pass_weights(nbest_dir)
    references = match_lists(read_transcripts(ref_text), nbest_dir)
    tally = Tally(max_lost)
    cues = {}
    chosen = {}
    for item in progress(lists):
        key = item.nbest.utterance
        if key not in references:
            tally.lose(key, "no reference")
            continue
        cues[key] = cues_of(item, first_pass)
        chosen[key] = item.words
        tally.done += 1
    tally.check()
    grades = grade_words(dict(sorted(chosen.items())), references, Metric(cer, filter_dir), (ref_text, nbest_dir))
    is_scored = ~np.isnan(grades)
    answers = grades[is_scored] == 1
    rows = np.vstack([cues[key] for key in sorted(cues)])[is_scored]
    write_confidence(confidence_out, fit_confidence(rows, answers))
    tally.finish(f"{answers.sum()} of {len(answers)} words are right")
