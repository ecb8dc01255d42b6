from typing import Any

import click

from asrboost.cli.internal import _rescorer
from asrboost.cli.stage import stage


@stage("apply-rescorer", _rescorer.RESCORING_EXAMPLE)
@_rescorer.rescoring
@click.option("--encoder", metavar="MODEL", help="Find the encoder of training here, if it has moved.")
@click.option("--only-text/--no-only-text", default=False, help="Write no lattices, CTM or HTML.")
@_rescorer.driving
def command(only_text: bool, **values: Any) -> None:
    """Take a decode folder through a rescorer's passes, by running other stages as jobs.

    Call it through rescore.sh, which also locks OUT_DIR, and puts the old outputs back if a job fails.
    """
    from asrboost.rescorer.applying import apply_rescorer
    from asrboost.rescorer.checks import check_set_options
    from asrboost.rescorer.scoring import SetRun

    plan, given = _rescorer.check(values)
    check_set_options(plan, given)
    out = values["out_dir"]
    apply_rescorer(SetRun(plan, given, out, _rescorer.jobs_of(values, out / "log")), only_text, _rescorer.show)
