from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("train-ngram", "--order 3 data/lang data/train/text lm.arpa")
@click.option("--order", type=click.IntRange(1, 9), default=3, help="Words in the longest n-gram.")
@click.argument("lang", type=options.PATH)
@click.argument("text")
@click.argument("arpa_out")
def command(order: int, lang: Path, text: str, arpa_out: str) -> None:
    """Estimate a Kneser-Ney language model from transcripts, over the words of a lang folder.

    Each line of TEXT begins with an utterance's id.
    """
    from asrboost.base.outputs import write_text
    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.lm.arpa import format_arpa
    from asrboost.lm.estimate import estimate_ngrams
    from asrboost.lm.vocabulary import Vocabulary

    vocabulary, tally = Vocabulary(lang), Tally()
    sentences = [vocabulary.encode(words) for words in read_transcripts(text).values()]
    tally.done = len(sentences)
    tally.check()
    vocabulary.report()
    spelt = ([vocabulary.words[word] for word in words] for words in sentences)
    model = estimate_ngrams(spelt, vocabulary.words.values(), order)
    write_text(arpa_out, format_arpa(model))
    tally.finish(f"{sum(map(len, model))} n-grams")
