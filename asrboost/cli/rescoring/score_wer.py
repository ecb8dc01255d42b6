from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("score-wer", "--baseline text.first_pass --oracle nbest data/dev/text text")
@options.cer
@click.option(
    "--label-cer/--no-label-cer",
    default=False,
    help="With --cer, label the lines %CER, which Kaldi's scripts do not read.",
)
@options.filter_dir
@click.option("--baseline", metavar="TEXT", help="Compare with these hypotheses, by a paired bootstrap.")
@click.option("--mbr-baseline", metavar="TEXT", help="Also score the first pass with MBR, and print all three systems.")
@click.option(
    "--baseline-from",
    metavar="WEIGHTS",
    help="Count the gain from the baseline that these weights found better on dev.",
)
@click.option("--oracle", type=options.PATH, metavar="NBEST_DIR", help="Also score the best of each list.")
@click.option("--hot-words", metavar="FILE", help="Also print the recall and the false alarms of these words.")
@click.option(
    "--replications",
    type=click.IntRange(100, 1_000_000),
    default=10_000,
    help="Resample the utterances this many times in the bootstrap.",
)
@options.seed
@click.argument("ref_text")
@click.argument("hyp_text")
def command(
    cer: bool,
    label_cer: bool,
    filter_dir: Path | None,
    baseline: str | None,
    mbr_baseline: str | None,
    baseline_from: str | None,
    oracle: Path | None,
    hot_words: str | None,
    replications: int,
    seed: int,
    ref_text: str,
    hyp_text: str,
) -> None:
    """Print the word error rate, as Kaldi's compute-wer does.

    A reference with no hypothesis is scored against an empty one. With --cer the lines keep the label %WER,
    as in Kaldi's recipes, so that the same scripts read them.
    """
    from asrboost.fusion.weights import read_weights
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.kaldi.trn_ids import match_ids
    from asrboost.metrics import summary
    from asrboost.metrics.significance import paired_bootstrap
    from asrboost.metrics.wer import Metric, count_all, total
    from asrboost.nbest.folder import read_nbest
    from asrboost.text.hot_words import HotWords

    if (mbr_baseline and not baseline) or (baseline_from and not mbr_baseline):
        raise click.UsageError("--baseline-from needs --mbr-baseline, which needs --baseline.")
    metric = Metric(cer, filter_dir)
    references = read_transcripts(ref_text)
    hypotheses = read_transcripts(hyp_text)
    counts = count_all(references, hypotheses, metric, (ref_text, hyp_text))
    absent = references.keys() - match_ids(hypotheses, references).keys()
    label = "%CER" if cer and label_cer else "%WER"
    lines = summary.kaldi_lines(counts, len(absent), cer, label)
    if oracle:
        lists = {nbest.utterance: nbest.sentences for nbest in read_nbest(oracle)}
        errors = metric.errors(references, lists, (ref_text, oracle))
        best = {key: lists[key][found.index(min(found))] for key, found in errors.items()}
        lines.append(f"{label} {total(count_all(references, best, metric, (ref_text, oracle)))} oracle")

    systems = {}
    for name, text in ((summary.FIRST_PASS, baseline), (summary.FIRST_PASS_MBR, mbr_baseline)):
        if text:
            systems[name] = count_all(references, read_transcripts(text), metric, (ref_text, text))
    if systems:
        uses_mbr = read_weights(baseline_from).has_mbr_baseline if baseline_from else bool(mbr_baseline)
        chosen = summary.FIRST_PASS_MBR if uses_mbr else summary.FIRST_PASS
        comparison = paired_bootstrap(counts, systems[chosen], replications, seed)
        lines += summary.gain_lines(counts, systems[chosen], comparison, label)
        if mbr_baseline:
            lines += summary.system_rows(systems | {summary.RESCORED: counts}, chosen)
    if hot_words:
        phrases = HotWords(hot_words)
        for name, text in ((summary.FIRST_PASS, baseline), (summary.RESCORED, hyp_text)):
            if text:
                heard = hypotheses if text == hyp_text else read_transcripts(text)
                lines.append(f"Hot words, {name}: {phrases.summary(references, match_ids(heard, references))}")
    click.echo("\n".join(lines))
