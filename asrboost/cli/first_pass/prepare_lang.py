from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("prepare-lang", "--arpa lm.arpa data/local/dict/lexicon.txt data/lang")
@click.option("--arpa", metavar="FILE", help="Compile this ARPA language model, of any order, as G.fst.")
@options.max_ngrams
@click.option(
    "--oov", metavar="WORD", help="Map every word that the lexicon lacks to this word.  [default: <UNK> or <unk>]"
)
@click.option(
    "--position-dependent-phones/--no-position-dependent-phones",
    default=True,
    help="Mark each phone's place in its word.",
)
@click.option(
    "--sil-prob",
    type=options.Number(0, 1, max_open=True),
    default=0.5,
    help="Allow silence between words with this probability.",
)
@click.argument("dictionary", metavar="DICT", type=options.PATH)
@click.argument("lang", type=options.PATH)
def command(
    arpa: str | None,
    max_ngrams: int | None,
    oov: str | None,
    position_dependent_phones: bool,
    sil_prob: float,
    dictionary: Path,
    lang: Path,
) -> None:
    """Make a Kaldi lang folder from a dict folder or a lexicon.

    A lexicon has a word, perhaps its probabilities, and its phones on each line, as in Kaldi, CMUdict and Montreal
    Forced Aligner. It gets the silence SIL, and <UNK> with the noise SPN.
    Phones that differ only by a final digit, such as AH0 and AH1, are taken as variants of one.
    """
    import logging

    from asrboost.lm.dictionary import load_dictionary, warn_of_large_graph
    from asrboost.lm.graph_model import GraphModel
    from asrboost.lm.langdir import lang_files, word_list, write_lang

    entries = load_dictionary(dictionary, oov)
    warn_of_large_graph(entries, dictionary)
    files = lang_files(entries, position_dependent_phones, sil_prob)
    model = GraphModel.compile(arpa, dict(enumerate(word_list(entries))), max_ngrams) if arpa else None
    write_lang(lang, files, model)
    logging.getLogger(__name__).info("done %d pronunciations", len(entries.entries))
