from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("build-graph", "data/lang exp/tri exp/tri/graph")
@click.option("--arpa", metavar="FILE", help="Use this ARPA language model, of any order, in place of LANG's G.fst.")
@click.option("--text", metavar="TEXT", help="Estimate the language model from these transcripts, over their words.")
@click.option(
    "--pieces",
    type=click.IntRange(0, 100_000),
    default=0,
    help="Cut the rare words of --text into pieces, by so many merges of letters, so that new words can be written. "
    "LANG's phones must be letters. 'extract-nbest --join-pieces' gives whole words again.",
)
@options.max_ngrams
@click.option(
    "--self-loop-scale",
    type=options.Number(0),
    default=0.1,
    help="Multiply the log-probabilities of staying in and leaving an HMM state by this. 1 suits a chain model.",
)
@click.argument("lang", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
@click.argument("graph_dir", type=options.PATH)
def command(
    arpa: str | None,
    text: str | None,
    pieces: int,
    max_ngrams: int | None,
    self_loop_scale: float,
    lang: Path,
    model_dir: Path,
    graph_dir: Path,
) -> None:
    """Build the decoding graph HCLG.fst from a lexicon, a language model and a model's tree.

    If LANG's own model was pruned, that of --arpa is by default pruned to the same size.
    """
    import logging

    from asrboost.base.errors import InputError
    from asrboost.base.folders import copy_matching, draft_folder
    from asrboost.base.outputs import write_text
    from asrboost.first_pass.speaker_transforms import read_silences
    from asrboost.hmm.graphs import decoding_graph
    from asrboost.hmm.timings import read_spellings
    from asrboost.kaldi.fst import read_fst, write_fst
    from asrboost.kaldi.lang import check_supported
    from asrboost.kaldi.symbols import check_same_phones, read_phones, read_symbols
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.kaldi.transitions import load_transition_model
    from asrboost.kaldi.tree import read_tree
    from asrboost.lm.graph_model import FILE_NAMES, GraphModel, pruned_size
    from asrboost.lm.text_graph import text_graph

    if (text and arpa) or (pieces and not text):
        raise click.UsageError("--pieces needs --text, and --text takes the place of --arpa.")
    check_supported(lang)
    read_silences(lang)  # The graph's folder gets a copy, which must be sound.
    phones = read_phones(lang / "phones.txt")
    words = read_symbols(lang / "words.txt")
    check_same_phones(phones, str(lang / "phones.txt"), model_dir / "phones.txt")
    transitions = load_transition_model(model_dir / "final.mdl")
    tree = read_tree(model_dir / "tree")
    model = GraphModel.compile(arpa, words, max_ngrams or pruned_size(lang)) if arpa else None
    made = None
    if text:
        made = text_graph(list(read_transcripts(text).values()), read_spellings(lang), phones, pieces, max_ngrams)
        grammar = made.grammar
    elif model:
        grammar = model.grammar
    elif (lang / "G.fst").exists():
        grammar = read_fst(lang / "G.fst")
    else:
        raise InputError(f"{lang} has no G.fst. Give a language model with --arpa; train-ngram makes one.")
    lexicon = made.lexicon if made else read_fst(lang / "L_disambig.fst")
    graph = decoding_graph(lexicon, grammar, max(phones) + 1, transitions, tree, self_loop_scale)
    with draft_folder(graph_dir, stale=FILE_NAMES, last="HCLG.fst") as draft:
        write_fst(draft / "HCLG.fst", graph)
        copy_matching(lang, ("phones.txt", "words.txt", "phones/silence.csl"), draft)
        if made:
            write_text(draft / "words.txt", "".join(f"{word} {index}\n" for index, word in enumerate(made.words)))
        elif model:
            model.write_arpas(draft)
        else:
            copy_matching(lang, FILE_NAMES, draft)
    logging.getLogger(__name__).info("done %d states, %d arcs", len(graph.finals), len(graph.arcs))
