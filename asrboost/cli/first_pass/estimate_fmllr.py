from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage


@stage("estimate-fmllr", "exp/tri1 exp/tri1/graph/HCLG.fst data/dev ark:trans.1")
@click.option(
    "--fmllr-passes",
    type=click.IntRange(1, 10),
    default=2,
    help="Decode and estimate this many times, each from the last.",
)
@options.fmllr_prior
@click.option("--first-beam", type=options.POSITIVE, default=10.0, help="Decode with this beam, in nats.")
@click.option(
    "--first-max-active", type=click.IntRange(20, 1 << 30), default=2000, help="Keep at most this many states active."
)
@options.part
@click.argument("model_dir", type=options.PATH)
@click.argument("graph")
@click.argument("data", type=options.FRAMES)
@click.argument("transforms_wspec")
def command(model_dir: Path, graph: str, data: Path, transforms_wspec: str, **values: Any) -> None:
    """Estimate each speaker's fMLLR transform, with no transcripts, from the lattices of a quick decoding.

    The first decoding uses MODEL_DIR/final.alimdl, if there is one. Up to five minutes of a speaker count. Silence
    counts little, if the graph's folder has phones/silence.csl. Give the transforms to decode-speech as trans.1.
    """
    from asrboost.base.errors import located
    from asrboost.base.tally import Tally
    from asrboost.features.pipeline import FeatureReader, load_pipeline
    from asrboost.features.settings import check_same_frontend
    from asrboost.first_pass.speaker_transforms import SpeakerAdapter, first_options, lattice_search, read_silences
    from asrboost.hmm.search import LatticeDecoder
    from asrboost.kaldi.codecs import MATRIX
    from asrboost.kaldi.datadir import DataDir, split_speakers
    from asrboost.kaldi.fst import read_fst
    from asrboost.kaldi.tables import write_table
    from asrboost.kaldi.transitions import subsampling_beside

    folder = DataDir(data)
    reader = FeatureReader(load_pipeline(model_dir), folder)
    check_same_frontend(model_dir, data)
    adapter = SpeakerAdapter(model_dir, read_silences(Path(graph).parent), values["fmllr_prior"])
    subsampling = subsampling_beside(model_dir / "final.mdl")
    beams = first_options(values["first_beam"], values["first_max_active"])
    fst = read_fst(graph)
    with located(graph):
        search = lattice_search(LatticeDecoder(fst, adapter.transitions, beams), beams)
    del fst  # The decoder has its own copy.
    utterances: dict[str, list[str]] = {}
    for key in sorted(folder.feature_index):
        utterances.setdefault(folder.speaker(key), []).append(key)
    job, jobs = values["part"] or (1, 1)
    tally = Tally(partial=values["part"] is not None)
    with write_table(transforms_wspec, MATRIX) as write:
        for speaker in progress(sorted(split_speakers(folder.speakers, jobs)[job - 1]), unit="speakers"):
            keys = utterances.get(speaker, [])
            with located(f"{data}: {speaker}"):
                speech = (reader.read(key, subsampling) for key in keys)
                write(speaker, adapter.estimate(speech, search, values["fmllr_passes"]))
            tally.done += len(keys)
        tally.finish()
