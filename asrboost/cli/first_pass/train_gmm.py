from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("train-gmm", "--alignments exp/mono data/train data/lang exp/tri")
@click.option(
    "--alignments",
    type=options.PATH,
    metavar="DIR",
    help="Train tied triphones from this folder's ali.*.gz, on its features. Otherwise monophones, from a flat start.",
)
@click.option(
    "--weights",
    "--frame-weights",
    metavar="RSPEC",
    help="Weight the frames by this table, which has one weight for each utterance or a vector with one for each"
    " frame. Only their ratios matter.",
)
@click.option(
    "--gaussians",
    type=click.IntRange(1),
    help="Grow the model to this many Gaussians in all.  [default: 1,000 for monophones; for triphones, one for "
    "every 80 frames, from 1,000 to 40,000]",
)
@click.option(
    "--growth",
    type=click.IntRange(1, 100),
    default=1,
    help="Multiply the number of Gaussians by this, but not the number of leaves.",
)
@click.option(
    "--leaves",
    type=click.IntRange(1),
    help="Grow the tree to at most this many tied states.  [default: one for every 8 Gaussians]",
)
@click.option(
    "--min-gain",
    type=options.Number(0),
    default=300.0,
    help="Split a leaf only if that gains this much log-likelihood, in nats.",
)
@click.option(
    "--iterations",
    type=click.IntRange(2, 1000),
    help="Run this many iterations of Viterbi training.  [default: 40 for monophones, 16 for triphones]",
)
@options.seed
@options.num_threads
@options.max_lost
@click.argument("data", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
def command(
    alignments: Path | None,
    weights: str | None,
    gaussians: int | None,
    growth: int,
    leaves: int | None,
    min_gain: float,
    iterations: int | None,
    seed: int,
    num_threads: int | None,
    max_lost: float,
    data: Path,
    lang: Path,
    model_dir: Path,
) -> None:
    """Train a GMM-HMM: monophones from a flat start, or cross-word triphones from alignments.

    MODEL_DIR gets Kaldi's files: final.mdl, tree, the feature options, and the training set's alignments.
    """
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.base.threads import ThreadPool
    from asrboost.experiment.model_folder import read_alignments, write_model_folder
    from asrboost.features.pipeline import FeatureReader, Pipeline, load_pipeline
    from asrboost.hmm.corpus import load_corpus
    from asrboost.hmm.start import flat_start, triphone_start
    from asrboost.hmm.train import Schedule, train
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.lm.vocabulary import Vocabulary

    folder = DataDir(data)
    language = load_lang(lang)
    vocabulary = Vocabulary(lang)
    tally = Tally(max_lost)
    source = read_alignments(alignments, language) if alignments else None
    pipeline = load_pipeline(alignments) if alignments else Pipeline()
    transcripts = read_transcripts(folder.file("text", "Training needs the transcripts."))
    corpus = load_corpus(FeatureReader(pipeline, folder), transcripts, vocabulary, weights, tally)
    if source:
        size = gaussians or min(max(len(corpus.frames) // 80, 1000), 40_000)
        schedule = Schedule(iterations or 16, growth * size, flat=False)
        model, ids = triphone_start(corpus, language, *source, leaves or size // 8, min_gain)
    else:
        schedule = Schedule(iterations or 40, growth * (gaussians or 1000), flat=True)
        model, ids = flat_start(corpus, language, vocabulary.lexicon, seed)
    with ThreadPool(num_threads) as pool:
        model, ids = train(model, ids, corpus, vocabulary.lexicon, schedule, seed, pool)
    aligned = {key: ids[corpus.span(index)] for index, key in enumerate(corpus.keys) if ids[corpus.offsets[index]]}
    tally.done = len(aligned)
    for key in sorted(set(corpus.keys) - set(aligned)):
        tally.lose(key, "no alignment. Is the text too long for the audio?")
    tally.check()
    write_model_folder(model_dir, model, pipeline, aligned, data, lang)
    tally.finish(f"{model.gmms.num_pdfs} pdfs, {len(model.gmms.weights)} Gaussians", level=NOTICE)
