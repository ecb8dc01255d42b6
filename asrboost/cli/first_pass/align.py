from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("align", "--ctm dev.ctm --textgrids grids exp/tri1 data/lang data/dev ark:dev.ali")
@click.option("--text", metavar="RSPEC", help="Read the transcripts from here.  [default: DATA's text]")
@click.option("--ctm", metavar="FILE", help="Write the words' times to this CTM file.")
@click.option("--phone-ctm", metavar="FILE", help="Write the phones' times to this CTM file.")
@click.option(
    "--textgrids", type=options.PATH, metavar="DIR", help="Write a Praat TextGrid for each utterance to this folder."
)
@click.option(
    "--nbest",
    type=options.PATH,
    metavar="DIR",
    help="Align the hypotheses of these N-best lists, instead of DATA's text.",
)
@click.option(
    "--nbest-out",
    type=options.PATH,
    metavar="DIR",
    help="Copy the N-best lists to this folder, with their phone segments.",
)
@click.option(
    "--outside/--no-outside",
    default=False,
    help="Take the lists as an outside recogniser's: spell their unknown words, and lose no hypothesis.",
)
@click.option(
    "--acoustic-scale",
    type=options.Number(0, min_open=True),
    default=0.1,
    help="Multiply the acoustic log-likelihoods by this during alignment.",
)
@click.option(
    "--beam",
    type=options.Number(0, min_open=True),
    default=10.0,
    help="Try each alignment first with this beam, in nats.",
)
@click.option(
    "--retry-beam",
    type=options.Number(0, min_open=True),
    default=100.0,
    help="Try a failed alignment again with this beam, in nats.",
)
@options.transform_dir
@options.part
@options.by_speaker
@click.option(
    "--max-unknown",
    type=options.Number(0, 1),
    default=0.5,
    help="Fail if the lexicon lacks more than this fraction of the words, unless they are --outside.",
)
@options.max_lost
@click.argument("model_dir", type=options.PATH)
@click.argument("lang", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("ali_wspec")
def command(
    text: str | None,
    ctm: str | None,
    phone_ctm: str | None,
    textgrids: Path | None,
    nbest: Path | None,
    nbest_out: Path | None,
    outside: bool,
    acoustic_scale: float,
    beam: float,
    retry_beam: float,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    by_speaker: bool,
    max_unknown: float,
    max_lost: float,
    model_dir: Path,
    lang: Path,
    data: Path,
    ali_wspec: str,
) -> None:
    """Align transcripts, or every hypothesis of N-best lists, with their speech.

    MODEL_DIR holds a GMM's final.mdl and tree, ours or Kaldi's. Its speaker transforms are used if they cover
    the data's speakers. Any pronunciation of a word may be chosen, and silence may come between words.
    ALI_WSPEC gets transition-ids, by utterance, or with --nbest by hypothesis.
    """
    from contextlib import ExitStack

    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.first_pass.aligning import TimeWriter, aligned_part, transcript_lists
    from asrboost.fusion.weights import first_pass_weights
    from asrboost.hmm.align import SentenceAligner
    from asrboost.hmm.scorer import GmmFolder, StateScorer
    from asrboost.hmm.search import AlignOptions
    from asrboost.kaldi.codecs import INT_VECTOR
    from asrboost.kaldi.datadir import BadSegmentError, DataDir
    from asrboost.kaldi.tables import write_table
    from asrboost.nbest.folder import read_nbest, write_nbest

    if outside and (ctm or phone_ctm or textgrids or not nbest):
        raise InputError("--outside is for --nbest, and writes no times. Use write-ctm on the lists of --nbest-out.")
    if nbest_out and not nbest:
        raise InputError("--nbest-out copies the lists of --nbest. Give both.")
    folder = DataDir(data)
    scorer = StateScorer(GmmFolder(model_dir), folder, transform_dir)
    heard = (
        {word for item in read_nbest(nbest) for words in item.sentences for word in words} if nbest and outside else ()
    )
    aligner = SentenceAligner(model_dir, lang, scorer, AlignOptions(acoustic_scale, beam, retry_beam), heard)
    is_in_part = folder.in_part(part, by_speaker)
    tally = Tally(max_lost, partial=part is not None)
    with ExitStack() as stack:
        write = stack.enter_context(write_table(ali_wspec, INT_VECTOR))
        times = TimeWriter(stack, aligner, lang, folder, scorer.subsampling, (ctm, phone_ctm), textgrids)
        write_list = None
        if nbest and nbest_out:
            write_list = stack.enter_context(write_nbest(nbest_out, first_pass_weights(nbest)))
        lists = read_nbest(nbest) if nbest else transcript_lists(folder, text)
        for item in progress(lists):
            key = item.utterance
            if not is_in_part(key):
                continue
            if key not in folder.feature_index or not item.ranks:
                tally.lose(key, "no features" if item.ranks else "no transcript")
                continue
            alignments = aligner.align(key, item.sentences)
            if outside:
                alignments = aligner.fill_in(key, alignments)
            names = item.keys if nbest else [key]
            for name, words, ids in zip(names, item.sentences, alignments, strict=True):
                if ids is None:
                    tally.lose(name, "no alignment, even with --retry-beam. Is the text too long for the audio?")
                    continue
                try:
                    times.write(key, name, words, ids)
                except BadSegmentError as error:
                    tally.lose(name, str(error))
                    continue
                write(name, ids)
                tally.done += 1
            if write_list and any(ids is not None for ids in alignments):
                write_list(*aligned_part(item, alignments, aligner.transitions, scorer.subsampling))
        aligner.vocabulary.report(1 if outside else max_unknown)
        tally.check()
        times.finish()
        tally.finish(f"retried {aligner.retried}")
