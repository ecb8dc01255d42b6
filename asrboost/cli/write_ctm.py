from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage(
    "write-ctm",
    "--weights weights.yaml --scores subclass=ark:dev.scores --confidence confidence.yaml data/lang data/dev nbest ctm",
)
@options.weights
@options.scores
@click.option("--confidence", metavar="YAML", help="From train-confidence.  [default: the words' N-best posteriors]")
@click.argument("lang", type=options.PATH)
@click.argument("data", type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
@click.argument("ctm_out")
def command(
    weights: str | None,
    scores: dict[str, str],
    confidence: str | None,
    lang: Path,
    data: Path,
    nbest_dir: Path,
    ctm_out: str,
) -> None:
    """Write the choices of rescore-nbest as a CTM, with each word's time and confidence.

    LANG needs phones.txt and phones/align_lexicon.txt. Where DATA has segments, times count from the recording's start.
    """
    import logging

    from asrboost.base.outputs import open_output
    from asrboost.base.tally import Tally
    from asrboost.hmm.timings import Timer, format_ctm
    from asrboost.kaldi.datadir import DataDir
    from asrboost.nbest.confidence import confidences, cues_of, read_confidence, word_posteriors
    from asrboost.nbest.folder import first_pass_weights, read_nbest, with_alignments
    from asrboost.nbest.fusion import first_pass_totals, fused_totals, join_scores, rank, weights_for
    from asrboost.nbest.segments import END, PHONE, START

    tuned, first_pass, folder = weights_for(nbest_dir, weights, scores), first_pass_weights(nbest_dir), DataDir(data)
    timer, model = Timer(lang, folder.frame_shift), read_confidence(confidence) if confidence else None
    recordings = folder.recordings if (data / "segments").exists() and (data / "wav.scp").exists() else {}
    lists, tally, lines = join_scores(read_nbest(nbest_dir), scores), Tally(), list[bytes]()
    for (nbest, columns), paths in progress(with_alignments(lists, lambda item: item[0], nbest_dir)):
        key, winner, totals = nbest.utterance, rank(nbest, columns, tuned), fused_totals(nbest, columns, tuned)
        if model is None:
            sure = word_posteriors(nbest, winner, [totals])[:, 0].clip(0.001, 0.999)
        else:
            sure = confidences(cues_of(nbest, winner, totals, first_pass_totals(nbest, first_pass)), model)
        rows = paths.segments[paths.path(nbest.ranks[winner] - 1)]
        spans, matched = timer.words(rows[:, PHONE], rows[:, START], rows[:, END], nbest.sentences[winner])
        if not matched:
            logging.getLogger(__name__).warning(
                "%s: the lexicon does not fit its phones, so some times are guessed", key
            )
        words = [(start, end, f"{word} {share:.3f}") for (start, end, word), share in zip(spans, sure, strict=True)]
        lines += format_ctm(key, recordings.get(key), words).splitlines(keepends=True)
        tally.done += 1
    with open_output(ctm_out) as sink:
        sink.write(b"".join(sorted(lines, key=lambda line: (*line.split()[:2], float(line.split()[2])))))
        tally.finish(f"{len(lines)} words")
