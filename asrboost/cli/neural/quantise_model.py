from pathlib import Path

import click

from asrboost.cli import options
from asrboost.cli.stage import stage


@stage("quantise-model", "openai/whisper-tiny tiny_8bit")
@click.option(
    "--if-useful",
    is_flag=True,
    help="Write no model, and succeed, where MODEL is no Whisper, --device gives it a GPU, or ONNX is missing.",
)
@options.device
@click.argument("model")
@click.argument("out_dir", type=options.PATH)
def command(if_useful: bool, device: str, model: str, out_dir: Path) -> None:
    """Round a Whisper to 8-bit integers, so that it runs about twice as fast on a CPU.

    MODEL is a Hugging Face name or a folder. Every stage but adapt-recogniser takes OUT_DIR in its place, and then
    runs it on the CPU, without PyTorch. It needs the extra 'neural'.
    """
    import logging

    from asrboost.base.errors import InputError
    from asrboost.base.folders import check_own_folder
    from asrboost.base.outputs import make_folder
    from asrboost.neural.extra import MAKES_QUANTISED, check_extra, has_modules
    from asrboost.neural.hub import find_model
    from asrboost.neural.model_files import QUANTISED, is_quantised

    log = logging.getLogger(__name__)
    files, identity = find_model(model)
    check_own_folder(out_dir, [files])
    if (out_dir / "config.json").exists():
        raise InputError(f"{out_dir} holds another model. Name a new folder.")

    from asrboost.neural.devices import choose_device
    from asrboost.neural.loading import speech_kind

    is_whisper = not is_quantised(files) and speech_kind(files, model) == "whisper"
    if if_useful and not (is_whisper and has_modules(MAKES_QUANTISED) and choose_device(device) == "cpu"):
        make_folder(out_dir)
        (out_dir / QUANTISED).unlink(missing_ok=True)
        log.info("done: %s stays as it is", model)
        return
    if not is_whisper:
        raise InputError(f"{model} is no Whisper as Transformers saves it. Use it as it is.")
    check_extra(MAKES_QUANTISED)

    from asrboost.neural.quantised import save_quantised
    from asrboost.neural.quantising import quantise
    from asrboost.neural.whisper import WhisperRecogniser

    source = identity.name if identity.revision else files.resolve().name
    save_quantised(out_dir, quantise(WhisperRecogniser(files, model, "cpu"), model), source)
    log.info("done")
