from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("combine-nbest", "--importance 1/importance.yaml --importance 2/importance.yaml 1/nbest 2/nbest pooled")
@click.option(
    "--method",
    type=click.Choice(["vote", "risk"]),
    default="risk",
    help="Rank by the paper's vote among the models' best hypotheses, or by the expected word errors.",
)
@click.option("--text-out", metavar="FILE", help="Also write one hypothesis for each utterance.")
@click.option(
    "--combine",
    type=click.Choice(["words", "lists"]),
    default="words",
    help="Make that text by a vote on each word of the models' best hypotheses, or from the top of the pooled lists.",
)
@options.utterances
@options.importance
@options.beta
@click.argument("sources", nargs=-1, required=True, type=options.PATH)
@click.argument("nbest_dir", type=options.PATH)
def command(
    method: str,
    text_out: str | None,
    combine: str,
    utterances: str | None,
    importance: tuple[str, ...],
    beta: float,
    sources: tuple[Path, ...],
    nbest_dir: Path,
) -> None:
    """Pool several models' N-best folders of the same speech into one, which other scorers can rescore.

    The new ac_cost is minus the log of the pooled posterior, or the expected errors. The new lm_cost is 0.
    Alignments are kept if all have them; the models must then share their phones.
    """
    from asrboost.base.tally import Tally
    from asrboost.ensemble.combine import combine as pool_lists
    from asrboost.ensemble.combine import read_model_lists, vote_on_best
    from asrboost.ensemble.reweight import read_importances
    from asrboost.fusion.weights import Weights
    from asrboost.kaldi.transcripts import read_transcripts, write_transcripts
    from asrboost.nbest.folder import has_alignments, write_nbest

    if utterances and not text_out:
        raise click.UsageError("--utterances applies to the text. Pass --text-out too.")
    votes = read_importances(importance, len(sources))
    expected = read_transcripts(utterances) if utterances else {}
    tally = Tally()
    partial = 0
    chosen = {}
    with write_nbest(nbest_dir, Weights(), aligned=all(map(has_alignments, sources))) as write:
        for model_lists in progress(read_model_lists(sources, beta, aligned=True)):
            nbest, paths = pool_lists(model_lists, votes, method)
            write(nbest, paths)
            if text_out:
                chosen[nbest.utterance] = vote_on_best(model_lists, votes) if combine == "words" else nbest.sentences[0]
            tally.done += 1
            partial += len(model_lists) < len(sources)
        for key in sorted(expected.keys() - chosen.keys()):
            tally.lose(key, "no model has a list, so its hypothesis is empty")
            chosen[key] = []
        tally.finish(f"{partial} lack some model's list")
        if text_out:
            write_transcripts(text_out, chosen)
