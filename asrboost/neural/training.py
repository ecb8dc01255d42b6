"""Train the projection of an encoder's features, on a sample of aligned speech."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from asrboost.base.arrays import Ints
from asrboost.base.folders import draft_folder
from asrboost.base.tally import Tally
from asrboost.features.frames import FrameOptions, Frames
from asrboost.features.pipeline import PROJECTION, Pipeline, save_pipeline
from asrboost.kaldi.datadir import DataDir
from asrboost.kaldi.tables import read_table
from asrboost.nbest.frame_labels import frame_labels, hold_out_speakers, true_segments
from asrboost.nbest.phones import PhoneClasses
from asrboost.nbest.segments import SEGMENTS
from asrboost.neural import selection
from asrboost.neural.encoder import Encoder
from asrboost.neural.features import EncodedSpeech
from asrboost.neural.hub import ModelIdentity
from asrboost.neural.projection import Projection, save_projection

_MAX_SAMPLE_BYTES = 1 << 30
_HELD_OUT_PARTS = 12
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ProjectionOptions:
    layers: tuple[int, ...]
    """With none, dev chooses, as it does for a ``method`` or ``cepstra`` of 'auto'."""
    method: str
    size: int
    cepstra: str
    minutes: float
    seed: int


@dataclass(frozen=True)
class LabelledSpeech:
    data: DataDir
    transform_dir: Path | None
    labels: dict[str, Ints]
    """By utterance, the state of the phone at each frame."""

    @staticmethod
    def read(
        folder: Path, transform_dir: Path | None, segments_rspec: str, classes: PhoneClasses, tally: Tally
    ) -> "LabelledSpeech":
        data = DataDir(folder)
        usable = data.feature_index.keys() & set(data.audio_keys)
        segments = true_segments(read_table(segments_rspec, SEGMENTS), usable, tally)
        return LabelledSpeech(data, transform_dir, frame_labels(segments, classes, by_state=True))

    def hold_out(self) -> tuple["LabelledSpeech", "LabelledSpeech"]:
        """Return the speech to train on, and that of some speakers who are set aside."""
        train, dev = hold_out_speakers(self.labels, self.data, _HELD_OUT_PARTS)
        return replace(self, labels=train), replace(self, labels=dev)


def train_projection(
    encoder: Encoder,
    identity: ModelIdentity,
    experiment: Path,
    train: LabelledSpeech,
    dev: LabelledSpeech,
    options: ProjectionOptions,
) -> tuple[Projection, float]:
    """Return the projection that does best on dev, and its frame accuracy. ``experiment`` decides the cepstra."""
    layers = tuple(sorted(set(options.layers))) or tuple(range(encoder.num_layers + 1))
    width = len(layers) * encoder.width
    frame_bytes = 2 * width
    frames = min(int(60 * options.minutes / encoder.period), _MAX_SAMPLE_BYTES // frame_bytes)
    projected = width if options.layers else min(width, selection.MAX_WIDTH)
    # Dev's sample is a third of the size. The layers that are projected are copied, in float16 and in float32.
    log.info("choosing the projection needs about %d MB", 1100 + frames * (4 / 3 * frame_bytes + 6 * projected) / 1e6)
    cepstra = FrameOptions.of(experiment, train.data, bool(train.transform_dir))
    samples = []
    for speech, count in ((train, frames), (dev, frames // 3)):
        encoded = EncodedSpeech(encoder, speech.data, layers)
        first_pass = Frames(cepstra, speech.data, speech.transform_dir)
        samples.append(selection.draw_sample(encoded, first_pass, speech.labels, encoder.width, max(count, 1)))
    train_sample, dev_sample = samples

    layer_sets = (
        [tuple(range(len(layers)))] if options.layers else selection.choose_layers(train_sample, dev_sample, layers)
    )
    methods = ["lda", "pca"] if options.method == "auto" else [options.method]
    best, accuracy = selection.choose_projection(
        train_sample, dev_sample, layer_sets, methods, options.size, options.seed
    )
    if options.cepstra == "auto":
        best, accuracy = selection.add_cepstra(best, accuracy, train_sample, dev_sample, options.seed)
    keeps_cepstra = best.keeps_cepstra or options.cepstra == "always"
    chosen = tuple(layers[place] for place in best.layers)
    return Projection(identity, chosen, best.method, best.matrix, cepstra if keeps_cepstra else None), accuracy


def write_encoder_folder(folder: Path, projection: Projection) -> None:
    """Write the projection, and the pipeline of its features, which only takes off the speaker's mean."""
    with draft_folder(folder, last=PROJECTION) as draft:
        save_pipeline(draft, Pipeline(delta_order=0))
        save_projection(draft / PROJECTION, projection)
