from pathlib import Path
from typing import Any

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
    "--lda/--no-lda",
    default=False,
    help="Train those triphones on spliced frames, with a new LDA and MLLT in final.mat.",
)
@click.option(
    "--lda-dimension", type=click.IntRange(1, 1000), default=40, help="Keep so many dimensions after the LDA."
)
@click.option(
    "--sat/--no-sat",
    default=False,
    help="Train them speaker-adaptively, with each speaker's fMLLR transform in trans.1.",
)
@options.fmllr_prior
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
@click.option(
    "--cmd",
    metavar="CMD",
    help="Align and sum the statistics in jobs of this runner, such as queue.pl.  [default: in our own threads]",
)
@click.option("--nj", type=click.IntRange(1, 100_000), default=1, help="Give that runner so many jobs at a time.")
@options.seed
@options.num_threads
@options.max_lost
@click.argument("data", type=options.FRAMES)
@click.argument("lang", type=options.PATH)
@click.argument("model_dir", type=options.PATH)
def command(
    alignments: Path | None, cmd: str | None, nj: int, data: Path, lang: Path, model_dir: Path, **values: Any
) -> None:
    """Train a GMM-HMM: monophones from a flat start, or cross-word triphones from alignments.

    MODEL_DIR gets Kaldi's files: final.mdl, tree, the feature options, and the training set's alignments. During the
    training it also holds the features and graphs, about 100 MB for an hour of speech.
    """
    from dataclasses import fields, replace

    from asrboost.base.folders import scratch_folder
    from asrboost.base.progress import timed
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.base.threads import ThreadPool
    from asrboost.features.pipeline import AS_THEY_ARE, FeatureReader, Pipeline, load_pipeline
    from asrboost.first_pass.gmm_training import (
        GmmOptions,
        adapt_to_source,
        estimate_lda,
        final_alignments,
        train_monophones,
        train_triphones,
    )
    from asrboost.first_pass.model_folder import check_alignments, write_model_folder
    from asrboost.hmm.adaptation import Fmllr, Mllt
    from asrboost.hmm.corpus import Corpus
    from asrboost.hmm.speech import read_speech, transcribed_words
    from asrboost.hmm.workers import Jobs, Threads
    from asrboost.kaldi.datadir import DataDir
    from asrboost.kaldi.lang import load_lang
    from asrboost.lm.vocabulary import Vocabulary

    folder = DataDir(data)
    language = load_lang(lang)
    vocabulary = Vocabulary(lang)
    settings = GmmOptions(**{field.name: values[field.name] for field in fields(GmmOptions)})
    tally = Tally(values["max_lost"])
    if (values["lda"] or values["sat"]) and (not alignments or values["lda"] == values["sat"]):
        raise click.UsageError("--lda and --sat each need --alignments, and a run of their own.")
    if alignments:
        check_alignments(alignments, language)
    pipeline = load_pipeline(alignments) if alignments else Pipeline()
    if folder.is_final:
        if values["lda"]:
            raise click.UsageError("--lda splices a data folder's own features. Give the folder.")
        pipeline = AS_THEY_ARE
    if alignments and values["lda"]:
        pipeline = estimate_lda(FeatureReader(pipeline, folder), alignments, language, values["lda_dimension"])
    reader = FeatureReader(pipeline, folder)
    words = transcribed_words(reader, vocabulary, tally)
    keys = list(words)
    runner = (cmd or "").strip()
    with scratch_folder(model_dir / ".training") as scratch, ThreadPool(values["num_threads"]) as pool:
        speech = timed(read_speech(reader, words, values["weights"]), "utterances read", len(keys))
        corpus = Corpus.write(scratch, speech, min(nj, len(keys)) if runner else 1)
        mllt = Mllt(corpus, language.silences) if values["lda"] else None
        fmllr = None
        if alignments and values["sat"]:
            fmllr = Fmllr(corpus, list(map(folder.speaker, keys)), language.silences, values["fmllr_prior"], pool)
            adapt_to_source(fmllr, corpus, keys, alignments)
        del words, reader, folder
        workers = Jobs(vocabulary.lexicon, runner, model_dir / "log") if runner else Threads(vocabulary.lexicon, pool)
        if alignments:
            model = train_triphones(corpus, keys, language, alignments, settings, workers, mllt or fmllr)
        else:
            model = train_monophones(corpus, language, vocabulary.lexicon, settings, workers)
        workers.align(corpus, model)
        if mllt and pipeline.lda is not None:
            pipeline = replace(pipeline, lda=(mllt.matrix @ pipeline.lda).astype("float32"))
        write_model_folder(model_dir, model, pipeline, final_alignments(corpus, keys, tally), data, lang, fmllr)
    tally.finish(f"{model.gmms.num_pdfs} pdfs, {len(model.gmms.weights)} Gaussians", level=NOTICE)
