from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.rescoring import _shared
from asrboost.cli.stage import progress, stage


@stage("rescore-nbest", "--weights weights.yaml --scores subclass=ark:dev.scores nbest text")
@options.weights
@options.scores
@options.models_as_scores
@options.acoustic_scale
@click.option(
    "--word-symbol-table", "symbols", metavar="FILE", help="Spell the lists' word ids by this words.txt, in the text."
)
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
    acoustic_scale: float | None,
    symbols: str | None,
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
    **speech: Any,
) -> None:
    """Add weighted scores to the first pass's, and write each utterance's best hypothesis.

    The text is sorted by utterance. Between equal totals, the first pass's order wins. A --scores may name a model's
    file, which then scores the lists.
    """
    import logging
    from contextlib import ExitStack

    import numpy as np

    from asrboost.base.tally import Tally
    from asrboost.fusion.combine import choose, join_scores, rank, weights_for
    from asrboost.fusion.confidence import confidences, read_confidence
    from asrboost.kaldi.codecs import SCALAR, VECTOR
    from asrboost.kaldi.symbols import read_symbols
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transcripts import Transcripts, read_transcripts, write_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.nbest.extras import read_originals
    from asrboost.nbest.folder import read_nbest

    log = logging.getLogger(__name__)
    first_pass = _shared.first_pass_of(nbest_dir, acoustic_scale)
    tuned = weights_for(nbest_dir, weights, scores) if weights or scores else first_pass
    scores = _shared.score_tables(scores, nbest_dir, speech)
    is_unscaled = not (weights or acoustic_scale or (nbest_dir / "nbest.yaml").exists())
    word_confidences = {}
    baselines = {first_pass_out: first_pass, first_pass_mbr_out: tuned.mbr_baseline(first_pass)}
    texts: dict[str, Transcripts] = {name: {} for name in (*baselines, original_out, text_out) if name}
    tally = Tally(max_lost)
    changed = 0
    written = read_originals(originals or nbest_dir) if original_out else {}
    calibration = read_confidence(confidence) if confidence else None
    with ExitStack() as stack:
        write_total = stack.enter_context(write_table(totals_out, SCALAR)) if totals_out else None
        for nbest, tables in progress(join_scores(read_nbest(nbest_dir), scores)):
            key = nbest.utterance
            for name, baseline in baselines.items():
                if name:
                    texts[name][key] = nbest.sentences[rank(nbest, {}, baseline)]
            ranked = choose(nbest, tables, tuned)
            texts[text_out][key] = ranked.words
            if original_out:
                as_written = written.get(nbest.keys[ranked.winner]) if ranked.is_listed else None
                texts[original_out][key] = ranked.words if as_written is None else as_written.split()
            if confidences_out:
                word_confidences[key] = confidences(ranked, first_pass, calibration).round(3).astype(np.float32)
            if is_unscaled and nbest.lm_costs.any() and nbest.ac_costs.any():
                is_unscaled = False
                log.warning("the two costs are added as they are. Lists from nbest-to-linear need --acoustic-scale")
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
        if symbols:
            spelling = {str(number): word for number, word in read_symbols(symbols).items()}
            for text in texts.values():
                text.update({key: [spelling.get(word, word) for word in words] for key, words in text.items()})
        tally.finish(f"changed {changed}")
        if confidences_out:
            write = stack.enter_context(write_table(confidences_out, VECTOR))
            for key in sorted(word_confidences):
                write(key, word_confidences[key])
    for name, text in texts.items():
        write_transcripts(name, text)
