from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("extract-segfeat", "--save-options segfeat.opts exp/tri1_ali data/train ark:train.segments ark:train.segfeat")
@options.transform_dir
@click.option(
    "--spectrum/--no-spectrum",
    default=True,
    help="Include the LPC spectrum, which needs the audio. A classifier as SOURCE decides this itself.",
)
@click.option("--save-options", metavar="FILE", help="Record the feature options, for train-subclass-boost.")
@options.alignment_model
@options.part
@options.max_lost
@click.argument("source", type=options.PATH)
@click.argument("data", type=options.FRAMES)
@click.argument("segments_rspec")
@click.argument("feats_wspec")
def command(
    transform_dir: Path | None,
    spectrum: bool,
    save_options: str | None,
    model: Path | None,
    part: tuple[int, int] | None,
    max_lost: float,
    source: Path,
    data: Path,
    segments_rspec: str,
    feats_wspec: str,
) -> None:
    """Compute a fixed-length feature vector for each phone segment.

    For the phone and each of its three states: the mean of the recogniser's features, and the mean and
    variance of the LPC log spectrum in 28 mel blocks. From 39 MFCCs, that makes 380.

    SOURCE says how the features are made. It is a model or alignment folder, whose pipeline is followed,
    or a trained classifier. SEGMENTS_RSPEC may hold the alignments of that folder's model, as align writes them.
    """
    import logging

    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import BadSegmentError, DataDir, in_part
    from asrboost.kaldi.tables import read_table, write_table
    from asrboost.nbest.segments import segments_codec
    from asrboost.subclass import segfeat
    from asrboost.subclass.classifier import feature_options_of, load_classifier

    folder = DataDir(data)
    has_audio = not folder.is_final or (data / "wav.scp").exists()
    if source.is_dir():
        if spectrum and not has_audio:
            logging.getLogger(__name__).info("there is no LPC spectrum, since no --data-from names the audio")
        model = model or (source / "final.mdl" if (source / "final.mdl").exists() else None)
        settings = segfeat.options_for(source, folder, bool(transform_dir), spectrum and has_audio)
    else:
        settings = feature_options_of(load_classifier(source), source)
    features = segfeat.SegmentFeatures(settings, folder, transform_dir)
    is_mine = in_part(folder.feature_index, part)
    tally = Tally(max_lost, partial=part is not None)
    with write_table(feats_wspec, MATRIX) as write:
        mine = (entry for entry in read_table(segments_rspec, segments_codec(model)) if is_mine(entry[0]))
        for key, segments in progress(mine, sum(map(is_mine, folder.feature_index))):
            if key not in folder.feature_index:
                tally.lose(key, f"not in {data / 'feats.scp'}")
                continue
            try:
                write(key, features.compute(key, segments))
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            tally.done += 1
        tally.finish()
        if save_options:
            segfeat.save_options(save_options, settings)
