from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage(
    "train-klhmm",
    "--hmm-dir exp/kl --fbanks data/train_fbank final.net data/train data/lang ark:train.segments final.klhmm",
)
@click.option(
    "--context",
    type=click.Choice(["none", "word-internal", "cross-word"]),
    default="cross-word",
    help="Choose the neighbours that a unit depends on. An unseen context backs off to the phone alone.",
)
@click.option(
    "--divergence",
    type=click.Choice(["symmetric", "forward", "reverse"]),
    default="reverse",
    help="Choose the divergence between a state y and a frame z; forward is KL(y||z).",
)
@click.option(
    "--min-count", type=click.IntRange(1), default=3, help="Give a context its own unit if it has this many segments."
)
@click.option(
    "--realignments",
    type=click.IntRange(0, 100),
    default=0,
    help="Realign DATA's text and estimate the states again this many times.",
)
@click.option("--hmm-dir", type=options.PATH, help="Write a tree and a final.mdl here, for build-graph.")
@options.fbanks
@options.transform_dir
@options.max_lost
@click.argument("estimator")
@click.argument("data", type=options.FRAMES)
@click.argument("lang", type=options.PATH)
@click.argument("segments_rspec")
@click.argument("model_out")
def command(
    context: str,
    divergence: str,
    min_count: int,
    realignments: int,
    hmm_dir: Path | None,
    fbanks: Path | None,
    transform_dir: Path | None,
    max_lost: float,
    estimator: str,
    data: Path,
    lang: Path,
    segments_rspec: str,
    model_out: str,
) -> None:
    """Train a KL-HMM on the posteriors of an estimator from train-posteriors.

    To rescore, keep the GMM's alignments, whose boundaries the lists have too. To decode, realign.
    """
    from asrboost.base.errors import InputError
    from asrboost.base.folders import copy_matching, draft_folder
    from asrboost.base.tally import Tally
    from asrboost.hmm.model import save_hmms
    from asrboost.kaldi.symbols import check_same_phones
    from asrboost.kaldi.tables import read_table
    from asrboost.kaldi.transcripts import read_transcripts
    from asrboost.klhmm.estimator import load_estimator
    from asrboost.klhmm.inputs import InputReader
    from asrboost.klhmm.model import save_klhmm
    from asrboost.klhmm.units import Units
    from asrboost.klhmm.viterbi import forced_aligner, train_klhmm
    from asrboost.lm.vocabulary import Vocabulary
    from asrboost.nbest.frame_labels import true_segments
    from asrboost.nbest.segments import SEGMENTS

    network = load_estimator(estimator)
    tally = Tally(max_lost)
    check_same_phones(network.classes.phones, estimator, lang / "phones.txt")
    if context == "word-internal" and not any(name.endswith(("_B", "_S")) for name in network.classes.phones.values()):
        raise InputError(f"the phones of {lang} do not mark where words begin. Pass --context cross-word.")
    if hmm_dir and any(hmm_dir.glob("ali.*.gz")):
        raise InputError(f"{hmm_dir} holds another model, which would be overwritten. Name a new --hmm-dir.")
    reader = InputReader(network.inputs, data, fbanks, transform_dir)
    segments = true_segments(read_table(segments_rspec, SEGMENTS), reader, tally)
    units = Units.seen_in(network.classes, context, segments.values(), min_count)
    aligners = []
    if realignments:
        vocabulary = Vocabulary(lang)
        text = read_transcripts(reader.data.file("text", "Realigning needs it."))
        words = {key: vocabulary.encode(sentence) for key, sentence in text.items()}
        vocabulary.report()
        aligners = [forced_aligner(units, vocabulary.lexicon, words)] * realignments
    model = train_klhmm(network, units, divergence, reader, segments, aligners)
    if hmm_dir:
        with draft_folder(hmm_dir, last="final.mdl") as draft:
            copy_matching(lang, ("phones.txt",), draft)
            save_hmms(draft, units.topology(), units.tree())
    save_klhmm(model_out, model)
    tally.finish(f"{len(units.phones)} units")
