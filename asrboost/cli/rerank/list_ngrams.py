import click

from asrboost.cli.stage import stage


@stage("list-ngrams", "--top 10 perceptron.rerank")
@click.option("--top", type=click.IntRange(0), default=20, help="Print this many n-grams of each sign; 0 prints all.")
@click.argument("model")
def command(top: int, model: str) -> None:
    """Print the n-grams that a reranker rewards most, and those that it punishes most.

    A line has a weight, a tab and the n-gram. Boosting's features are binary, so a third column tells how
    often the n-gram must occur.
    """
    from asrboost.rerank.model import load_reranker

    ranked = sorted(load_reranker(model).weights.items(), key=lambda item: (-item[1], item[0]))
    rewarded = [item for item in ranked if item[1] > 0]
    punished = [item for item in ranked if item[1] < 0]
    for (ngram, times), weight in [*rewarded[: top or None], *punished[-top:]]:
        click.echo(f"{weight:+.4f}\t{ngram}" + (f"\tat least {times}" if times else ""))
