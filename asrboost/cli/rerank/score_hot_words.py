from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("score-hot-words", "hot_words.txt nbest ark:hot.scores")
@click.argument("hot_words")
@click.argument("nbest_dir", type=options.PATH)
@click.argument("scores_wspec")
def command(hot_words: str, nbest_dir: Path, scores_wspec: str) -> None:
    """Count the hot words in each hypothesis.

    HOT_WORDS has a word or a phrase on each line, and perhaps a weight, as in 'Ann Lee :2'. Letter case, punctuation
    and hyphens do not matter.
    """
    from asrboost.scorers._tables import HypothesisFolder, write_scores
    from asrboost.scorers.hot_words import HotWordsModel
    from asrboost.text.style_file import read_style

    model = HotWordsModel(hot_words, read_style(nbest_dir).numerals)
    write_scores(HypothesisFolder(nbest_dir), {scores_wspec: model}, progress)
