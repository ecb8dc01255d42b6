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

    HOT_WORDS has a word or a phrase on each line. Letter case, punctuation and hyphens do not matter.
    """
    import numpy as np

    from asrboost.base.arrays import Floats
    from asrboost.nbest.score_tables import write_text_scores
    from asrboost.text.hot_words import HotWords

    phrases = HotWords(hot_words)

    def count(sentences: list[list[str]]) -> Floats:
        return np.array([[phrases.found_in(words).total()] for words in sentences], float)

    write_text_scores(nbest_dir, count, scores_wspec, progress)
