import click

from asrboost.cli.stage import stage


@stage("draw-bbf", "final.bbf pairs.svg")
@click.argument("selection")
@click.argument("svg_out")
def command(selection: str, svg_out: str) -> None:
    """Draw the pairs of time-frequency bins that were chosen for each phone.

    Time runs to the right and frequency upward. A line joins the two bins of a feature, and the first ones are darker.
    """
    import logging

    from asrboost.base.outputs import write_text
    from asrboost.bbf.picture import draw_selection
    from asrboost.features.binary import load_selection

    chosen = load_selection(selection)
    write_text(svg_out, draw_selection(chosen))
    logging.getLogger(__name__).info("done %d features", len(chosen.tests))
