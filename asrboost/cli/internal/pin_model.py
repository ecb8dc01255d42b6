import click

from asrboost.cli.stage import stage


@stage("pin-model", "openai/whisper-tiny recogniser.yaml")
@click.argument("model")
@click.argument("yaml_out")
def command(model: str, yaml_out: str) -> None:
    """Record a pretrained model's name, revision and digest.

    Any stage takes YAML_OUT, whose name must end in .yaml, in place of MODEL. It then refuses a model that has changed.
    """
    import logging

    from asrboost.neural.hub import find_model, write_pin

    write_pin(yaml_out, find_model(model)[1])
    logging.getLogger(__name__).info("done")
