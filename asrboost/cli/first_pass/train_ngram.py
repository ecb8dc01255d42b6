from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("train-ngram", "--order 3 data/lang data/train/text lm.arpa")
@click.option("--order", type=click.IntRange(1, 9), default=3, help="Estimate n-grams of up to this many words.")
@click.option("--characters/--no-characters", default=False, help="Take the characters and the spaces as the words.")
@options.ids
@click.option("--like", metavar="TEXT", help="Bring the text to the style of these transcripts first.")
@click.argument("lang", type=options.PATH)
@click.argument("text")
@click.argument("arpa_out")
def command(order: int, characters: bool, ids: bool, like: str | None, lang: Path, text: str, arpa_out: str) -> None:
    """Estimate a Kneser-Ney language model from transcripts, over the words of a lang folder.

    For plain sentences, one a line, pass --no-ids. If LANG is '-', the words are those of TEXT, and <unk>.
    """
    from asrboost.base.tally import Tally
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.lm.arpa import write_arpa
    from asrboost.lm.corpus import read_corpus, spelt_out
    from asrboost.lm.estimate import estimate_ngrams
    from asrboost.lm.ngrams import UNKNOWN
    from asrboost.lm.vocabulary import Vocabulary
    from asrboost.text.style import style_toward
    from asrboost.text.style_file import style_of_transcripts

    if characters and str(lang) != "-":
        raise click.UsageError("--characters takes no words from a lang folder. Give '-' for LANG.")
    sentences = read_corpus(text, ids)
    if like:
        texts = [" ".join(" ".join(words).split()) for words in sentences]  # A no-break space parts words too.
        style = style_of_transcripts(like)
        if style.punctuation:
            style = style_toward(list(map(" ".join, read_transcripts(like).values())), texts[:: len(texts) // 5000 + 1])
        sentences = list(map(style.words, texts))
    if characters:
        sentences = list(map(spelt_out, sentences))
    words = [UNKNOWN]
    tally = Tally()
    tally.done = len(sentences)
    tally.check()
    if str(lang) != "-":
        vocabulary = Vocabulary(lang, only_words=True)
        sentences = [[vocabulary.words[word] for word in vocabulary.encode(sentence)] for sentence in sentences]
        vocabulary.report()
        words = list(vocabulary.words.values())
    model = estimate_ngrams(sentences, words, order)
    write_arpa(arpa_out, model)
    tally.finish(f"{len(model)} n-grams")
