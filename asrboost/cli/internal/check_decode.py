from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.internal import _rescorer
from asrboost.cli.stage import stage


@stage("check-decode", _rescorer.RESCORING_EXAMPLE)
@_rescorer.rescoring
@options.shell
def command(shell: bool, **values: Any) -> None:
    """Check the inputs of rescore.sh.

    It prints 'adapted' or 'unadapted' and then the scorers. apply-rescorer makes the same checks first.
    """
    from asrboost.rescorer import released

    plan, given = _rescorer.check(values)
    click.echo(released.as_shell(released.scoring_variables(plan, given)) if shell else released.summary(plan))
