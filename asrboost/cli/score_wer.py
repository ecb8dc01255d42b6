from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("score-wer", "--baseline text.first_pass --oracle nbest data/dev/text text")
@options.cer
@options.filter_dir
@click.option("--baseline", metavar="TEXT", help="Compare with these hypotheses, by a paired bootstrap.")
@click.option("--oracle", type=options.PATH, metavar="NBEST_DIR", help="Also score the best of each list.")
@click.option("--replications", type=click.IntRange(100, 1_000_000), default=10_000, help="Of the bootstrap.")
@options.seed
@click.argument("ref_text")
@click.argument("hyp_text")
def command(
    cer: bool,
    filter_dir: Path | None,
    baseline: str | None,
    oracle: Path | None,
    replications: int,
    seed: int,
    ref_text: str,
    hyp_text: str,
) -> None:
    """Print the word error rate, as Kaldi's compute-wer does.

    A reference with no hypothesis is scored against an empty one. With --cer the lines keep the label %WER,
    as in Kaldi's recipes, so that the same scripts read them.
    """
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.nbest.folder import read_nbest
    from asrboost.scoring.significance import paired_bootstrap
    from asrboost.scoring.wer import Metric, count_all, total

    metric, references, hypotheses = Metric(cer, filter_dir), read_transcripts(ref_text), read_transcripts(hyp_text)
    counts = count_all(references, hypotheses, metric, (ref_text, hyp_text))
    wrong, absent = sum(count.errors > 0 for count in counts), len(references.keys() - hypotheses.keys())
    lines = [
        f"%WER {total(counts)}",
        f"%SER {100 * wrong / len(counts):.2f} [ {wrong} / {len(counts)} ]",
        f"Scored {len(counts)} sentences{' by character' if cer else ''}, {absent} not present in hyp.",
    ]
    if oracle:
        lists = {nbest.utterance: nbest.sentences for nbest in read_nbest(oracle)}
        errors = metric.errors(references, lists, (ref_text, oracle))
        best = {key: lists[key][found.index(min(found))] for key, found in errors.items()}
        lines.append(f"%WER {total(count_all(references, best, metric, (ref_text, oracle)))} oracle")
    if baseline:
        before = count_all(references, read_transcripts(baseline), metric, (ref_text, baseline))
        old, new, sure = total(before), total(counts), paired_bootstrap(counts, before, replications, seed)
        relative = f", {100 * (old.errors - new.errors) / old.errors:.1f}% relative" if old.errors else ""
        lines += [
            f"%WER {old} baseline",
            f"Gain {old.percent - new.percent:.2f} points{relative}; 95% confidence interval {sure.low:.2f} to "
            f"{sure.high:.2f}; probability of improvement {100 * sure.probability:.1f}%",
        ]
    click.echo("\n".join(lines))
