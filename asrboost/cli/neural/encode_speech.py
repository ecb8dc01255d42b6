from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("encode-speech", "openai/whisper-tiny data/dev ark,scp:encoded.ark,encoded.scp")
@options.encoder_layer
@click.option("--projection", metavar="FILE", help="Take the layers, their projection and any cepstra from this file.")
@options.device
@options.transform_dir
@options.part
@options.max_lost
@click.argument("model")
@click.argument("data", type=options.PATH)
@click.argument("feats_wspec")
def command(
    encoder_layer: tuple[int, ...],
    projection: str | None,
    device: str,
    transform_dir: Path | None,
    part: tuple[int, int] | None,
    max_lost: float,
    model: str,
    data: Path,
    feats_wspec: str,
) -> None:
    """Write the features of a frozen, pretrained encoder as an ordinary Kaldi table.

    MODEL is Whisper, wav2vec2, HuBERT or WavLM, by its Hugging Face name or in a folder. By default the features are
    its last layer's. They are interpolated to DATA's frames, which are 10 ms apart unless it says otherwise. The audio
    may have any length and rate. It needs the extra 'neural'.
    """
    import numpy as np

    from asrboost.base.errors import InputError
    from asrboost.base.tally import Tally
    from asrboost.features.frames import Frames
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import BadSegmentError, DataDir, in_part
    from asrboost.kaldi.tables import write_table
    from asrboost.neural.hub import find_model
    from asrboost.neural.projection import load_projection

    stored = load_projection(projection) if projection else None
    if stored and encoder_layer and set(encoder_layer) != set(stored.layers):
        raise InputError("a projection has other layers. Drop --encoder-layer.")
    folder = DataDir(data)
    folder.file("wav.scp", "An encoder needs the audio.")
    cepstra = Frames(stored.cepstra, folder, transform_dir) if stored and stored.cepstra else None
    files, _ = find_model(model, stored.encoder if stored else None)

    from asrboost.neural.encoder import Encoder
    from asrboost.neural.features import EncodedSpeech

    encoder = Encoder(files, model, device)
    layers = stored.layers if stored else encoder_layer or (encoder.num_layers,)
    speech = EncodedSpeech(encoder, folder, layers, stored.matrix if stored else None)
    tally = Tally(max_lost, partial=part is not None)
    with write_table(feats_wspec, MATRIX) as write:
        for key in progress(list(filter(in_part(speech.keys, part), speech.keys))):
            try:
                features = speech.read(key)
            except BadSegmentError as error:
                tally.lose(key, str(error))
                continue
            if not len(features):
                tally.lose(key, "the audio is shorter than one frame")
                continue
            write(key, np.hstack([features, cepstra.read(key)], dtype=np.float32) if cepstra else features)
            tally.done += 1
        tally.finish()
