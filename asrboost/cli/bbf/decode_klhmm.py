from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.decoding import decode_all, search_options
from asrboost.cli.stage import stage


@stage("decode-klhmm", "--fbanks data/dev_fbank final.klhmm exp/kl exp/kl/graph/HCLG.fst data/dev ark:kl.1.gz")
@options.fbanks
@search_options(acoustic_scale=0.15)
@click.argument("model")
@click.argument("hmm_dir", type=options.PATH)
@click.argument("graph")
@click.argument("data", type=options.FRAMES)
@click.argument("lattice_wspec")
def command(model: str, hmm_dir: Path, data: Path, **values: Any) -> None:
    """Decode speech into Kaldi lattices with a KL-HMM.

    HMM_DIR comes from train-klhmm --hmm-dir, and the graph from build-graph on it.
    """
    from asrboost.kaldi.datadir import in_part
    from asrboost.klhmm.inputs import InputReader
    from asrboost.klhmm.model import load_klhmm

    klhmm = load_klhmm(model)
    reader = InputReader(klhmm.estimator.inputs, data, values["fbanks"], values["transform_dir"])
    keys = sorted(reader.data.feature_index)
    mine = filter(in_part(keys, values["part"]), keys)
    tables = ((key, klhmm.state_scores(klhmm.estimator.log_posteriors(reader.read(key)))) for key in mine)
    decode_all(hmm_dir, data, tables, values)
