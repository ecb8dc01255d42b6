import logging

from asrboost.scorers._interface import Curves, Need, Scorer, Setup, Source

log = logging.getLogger(__name__)


def _filter_bank_config(setup: Setup) -> dict[str, str]:
    """Return the options of the filter banks for binary features, or nothing if the KL-HMM goes without them."""
    from asrboost.features.audio import first_rate
    from asrboost.features.settings import recorded_frontend
    from asrboost.kaldi.datadir import DataDir

    if not setup.options["binary-features"]:
        return {}
    for folder in (setup.train_data, setup.dev_data):
        if not (folder / "wav.scp").exists():
            log.warning("%s has no wav.scp, so klhmm goes without binary features", folder)
            return {}
    data = DataDir(setup.train_data)
    recorded = recorded_frontend(data.folder)
    rate = recorded["sample_frequency"] if recorded else first_rate(data, sorted(data.feature_index))
    lines = [
        "--num-mel-bins=24",
        f"--sample-frequency={rate:g}",
        f"--frame-shift={1000 * data.frame_shift:g}",
        "--allow-downsample=true",
    ]
    return {"fbank.conf": "\n".join(lines) + "\n"}


SCORER = Scorer(
    name="klhmm",
    summary="A KL-HMM on a network's phone posteriors, with or without boosted binary features.",
    needs={Need.ALIGNMENTS, Need.AUDIO},
    training_stages=("select-bbf", "train-posteriors", "train-klhmm"),
    scoring_stages=("compute-features", "score-klhmm"),
    files=("klhmm.model", "klhmm.bbf", "klhmm.curves", "fbank.conf"),
    columns=(
        "minus_divergence",
        "log_posterior",
        "log_prior",
        "minus_divergence_per_phone",
        "log_posterior_per_phone",
        "phones",
        "speech_frames",
    ),
    curves=Curves("frame accuracy %", "epoch"),
    default_for=(Source.ALIGNED,),
    position=30,
    scores_lattices=lambda config: True,
    encoder_options={"train-posteriors": {"splice": 1, "splice-step": 4}},  # The encoder has heard the context already.
    prepare=_filter_bank_config,
)
