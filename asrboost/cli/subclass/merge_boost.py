import click

from asrboost.cli.stage import stage


@stage("merge-boost", "1.boost 2.boost final.boost")
@click.argument("parts", nargs=-1, required=True)
@click.argument("model_out")
def command(parts: tuple[str, ...], model_out: str) -> None:
    """Join the phone classifiers from the jobs of train-subclass-boost --part."""
    import logging

    from asrboost.subclass.classifier import join_classifiers, load_classifier, save_classifier

    joined = join_classifiers([load_classifier(name, partial=True) for name in parts])
    save_classifier(model_out, joined)
    logging.getLogger(__name__).info("done %d classes", len(joined.boost.classes))
