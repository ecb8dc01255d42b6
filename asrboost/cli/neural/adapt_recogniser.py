import math
import shutil
from functools import partial
from pathlib import Path
from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.stage import progress, stage

_USUAL_EPOCHS = 12
_USUAL_MINUTES = 45
_SURE_EPOCHS = 2
_MOST_EPOCHS = 1000


@stage("adapt-recogniser", "openai/whisper-tiny data/train data/dev adapted")
@click.option(
    "--max-epochs",
    type=click.IntRange(1, _MOST_EPOCHS),
    help=f"Pass through the speech at most so many times.  [default: {_USUAL_EPOCHS}, or no limit with --max-minutes]",
)
@click.option(
    "--max-minutes",
    type=options.Number(0, min_open=True),
    help="Train for at most so many minutes by the clock.  "
    f"[default: {_USUAL_MINUTES} but at least {_SURE_EPOCHS} epochs, or no limit with --max-epochs]",
)
@click.option(
    "--peak-rate",
    type=options.Number(0, 1, min_open=True),
    help="Let the learning rate rise to this.  [default: 0.0001 for whisper-tiny, and less for larger models]",
)
@click.option(
    "--batch-seconds", type=options.Number(1, 3600), default=50.0, help="Take a step after so many seconds of speech."
)
@click.option(
    "--dev-utterances", type=click.IntRange(1), default=200, help="Judge each epoch by so many utterances of DEV."
)
@click.option("--save-minutes", type=options.Number(0), default=5.0, help="Save a checkpoint after so many minutes.")
@click.option("--only-check", is_flag=True, help="Stop once the model, the language and the speech are found to fit.")
@options.cer
@options.language
@options.device
@options.num_threads
@options.seed
@options.max_lost
@click.argument("model")
@click.argument("train", type=options.PATH)
@click.argument("dev", type=options.PATH)
@click.argument("out_dir", type=options.PATH)
def command(model: str, train: Path, dev: Path, out_dir: Path, **values: Any) -> None:
    """Fine-tune Whisper or a CTC model on transcribed speech.

    MODEL is a Hugging Face name or a folder, and OUT_DIR becomes such a folder. Training goes on until two epochs
    bring no gain on DEV, or the budget is spent. The best epoch's weights are then moved back toward the original's, as
    far as DEV gains by it. OUT_DIR gets those, or the original if that is better. A run that was stopped goes on from
    its checkpoint. It needs the extra 'neural'.
    """
    from asrboost.base.curves import write_curves
    from asrboost.base.folders import check_own_folder, draft_folder
    from asrboost.base.outputs import make_folder
    from asrboost.base.status import NOTICE
    from asrboost.base.tally import Tally
    from asrboost.kaldi.datadir import DataDir
    from asrboost.neural.hub import find_model
    from asrboost.neural.model_files import weight_files

    train_data = DataDir(train)
    dev_data = DataDir(dev)
    files, identity = find_model(model)
    check_own_folder(out_dir, (files, train, dev))

    from asrboost.neural.adaptation import Adaptation, AdaptationOptions, Budget
    from asrboost.neural.devices import use_threads
    from asrboost.neural.recogniser import load_trainable
    from asrboost.neural.transcribed import TranscribedSpeech

    use_threads(values["num_threads"])
    recogniser = load_trainable(files, model, values["device"], values["language"], train_data)
    settings = AdaptationOptions(
        learning_rate=values["peak_rate"] or recogniser.learning_rate,
        batch_seconds=values["batch_seconds"],
        dev_utterances=values["dev_utterances"],
        seed=values["seed"],
    )
    budget = Budget(_USUAL_EPOCHS, 60 * _USUAL_MINUTES, _SURE_EPOCHS)
    if values["max_epochs"] or values["max_minutes"]:
        budget = Budget(values["max_epochs"] or _MOST_EPOCHS, 60 * (values["max_minutes"] or math.inf))
    tally = Tally(values["max_lost"])
    speech = TranscribedSpeech.read(train_data, recogniser, tally)
    dev_speech = TranscribedSpeech.read(dev_data, recogniser, Tally(values["max_lost"]), settings.dev_utterances)
    if values["only_check"]:
        return
    make_folder(out_dir)
    checkpoint = out_dir / "adaptation.checkpoint"
    adaptation = Adaptation(recogniser, speech, dev_speech, settings, values["cer"])
    errors, fewest = adaptation.run(
        f"{identity.digest} {values['language']}",
        budget,
        checkpoint,
        60 * values["save_minutes"],
        partial(progress, unit="steps"),
    )
    has_gained = fewest < errors[0]
    if not has_gained:
        recogniser = load_trainable(files, model, "cpu", values["language"], train_data)
    with draft_folder(out_dir, last="config.json") as draft:
        recogniser.save(draft)
        for path in weight_files(draft):  # The library lets only their owner read them.
            shutil.copymode(draft / "config.json", path)
        write_curves(draft / "adaptation.curves", {"dev errors": list(enumerate(errors))})
    checkpoint.unlink(missing_ok=True)
    verdict = f"{fewest} after" if has_gained else "no fewer after, so the original is kept"
    tally.finish(f"{errors[0]} dev errors before, and {verdict}", level=NOTICE)
