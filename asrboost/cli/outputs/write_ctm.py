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
@click.option(
    "--confidence",
    metavar="YAML",
    help="Calibrate the confidences with this output of train-confidence.  [default: the words' N-best posteriors]",
)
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
    Where it has reco2file_and_channel, the lines name that file and channel.
    """
    import logging

    from asrboost.base.errors import InputError, located
    from asrboost.base.outputs import open_output
    from asrboost.base.tally import Tally
    from asrboost.features.clock import Clock
    from asrboost.fusion.combine import rescore_lists
    from asrboost.fusion.confidence import confidences, read_confidence
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.hmm.timings import Timer, retime
    from asrboost.kaldi.ctm import format_ctm, origin_of, sort_ctm
    from asrboost.kaldi.datadir import BadSegmentError, DataDir
    from asrboost.kaldi.lang import check_supported
    from asrboost.nbest.folder import with_alignments
    from asrboost.nbest.segments import END, PHONE, START

    lists = rescore_lists(nbest_dir, weights, scores)
    first_pass = first_pass_weights(nbest_dir)
    folder = DataDir(data)
    check_supported(lang)
    clock = Clock(folder)
    timer = Timer(lang, clock.period)
    model = read_confidence(confidence) if confidence else None
    tally = Tally()
    lines: list[bytes] = []
    for item, paths in progress(with_alignments(lists, lambda item: item.nbest, nbest_dir)):
        key = item.nbest.utterance
        hypothesis = item.nbest.ranks[item.winner] - 1
        rows = paths.segments[paths.path(hypothesis)]
        try:
            origin = origin_of(folder, key)
        except BadSegmentError as error:
            tally.lose(key, str(error))
            continue
        with located(f"{nbest_dir}: {key}"):
            listed = item.nbest.sentences[item.winner]
            if listed and not len(rows):
                raise InputError("its words have no alignment, and so no times. Use lattices with transition-ids.")
            spans, matched = timer.words(rows[:, PHONE], rows[:, START], rows[:, END], listed)
        spans = retime(spans, item.words, rows[-1, END] * clock.period if len(rows) else 0)
        if not matched:
            logging.getLogger(__name__).warning(
                "%s: the lexicon does not fit its phones, so some times are guessed", key
            )
        words = []
        for (start, end, word), probability in zip(spans, confidences(item, first_pass, model), strict=True):
            words.append((start, end, f"{word} {probability:.3f}"))
        duration = None
        if words and words[-1][1] >= rows[-1, END] * clock.period - 1e-6:  # Only then can a word pass the audio's end.
            duration = clock.duration(key, words[-1][1])
        lines += format_ctm(origin, words, duration)
        tally.done += 1
    with open_output(ctm_out) as sink:
        sink.write(sort_ctm(lines))
        tally.finish(f"{len(lines)} words")
