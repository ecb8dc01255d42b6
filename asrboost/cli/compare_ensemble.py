from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("compare-ensemble", "data/dev/text 1/nbest 2/nbest 3/nbest table.tsv")
@options.importance
@options.beta
@options.cer
@options.filter_dir
@click.argument("ref_text")
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("table_out")
def command(
    importance: tuple[str, ...],
    beta: float,
    cer: bool,
    filter_dir: Path | None,
    ref_text: str,
    sources: tuple[Path, ...],
    table_out: str,
) -> None:
    """Count the errors of the K-th model alone, and of the first K under each way of combining them."""
    from collections import defaultdict

    from asrboost.base.outputs import write_tsv
    from asrboost.ensemble.combine import combine, read_ballots
    from asrboost.ensemble.reweight import read_importances
    from asrboost.ensemble.rover import vote_words
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.scoring.wer import Metric, count_all, total

    votes, references = read_importances(importance, len(sources)), read_transcripts(ref_text)
    texts: list[dict[str, dict[str, list[str]]]] = [defaultdict(dict) for _ in sources]
    for ballots in progress(read_ballots(sources, beta, aligned=False)):
        key = ballots[0].nbest.utterance
        for model in range(ballots[0].model, len(sources)):
            first, found = [ballot for ballot in ballots if ballot.model <= model], texts[model]
            found["alone"][key] = first[-1].winner if first[-1].model == model else []
            found["words"][key] = vote_words([item.winner for item in first], [votes[item.model] for item in first])
            for method in ("vote", "risk"):
                found[method][key] = combine(first, votes, method)[0].sentences[0]
    metric, rows = Metric(cer, filter_dir), []
    for count, (found, source) in enumerate(zip(texts, sources, strict=True), 1):
        methods = ("alone", "vote", "words", "risk")
        errors = {
            name: total(count_all(references, found[name], metric, (ref_text, source))).errors for name in methods
        }
        rows.append({"models": count} | errors)
    write_tsv(table_out, rows)
