import click

from asrboost.cli.stage import stage


@stage("merge-bbf", "1.bbf 2.bbf final.bbf")
@click.argument("selections", nargs=-1, required=True)
@click.argument("selection_out")
def command(selections: tuple[str, ...], selection_out: str) -> None:
    """Join selections of binary features, such as the parts from select-bbf --part."""
    import logging

    from asrboost.features.binary import join_selections, load_selection, save_selection

    joined = join_selections([load_selection(name) for name in selections])
    save_selection(selection_out, joined)
    logging.getLogger(__name__).info("done %d features", len(joined.tests))
