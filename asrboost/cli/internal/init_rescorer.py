from typing import Any

import click

from asrboost.cli import options
from asrboost.cli.internal import _rescorer
from asrboost.cli.stage import stage


@stage("init-rescorer", _rescorer.TRAINING_EXAMPLE)
@_rescorer.training
@options.shell
def command(shell: bool, **values: Any) -> None:
    """Check the inputs of train_rescorer.sh, and begin its folder.

    It fixes every stage's options in MODEL_DIR/config.yaml, and prints 'adapted' or 'unadapted' and then
    the scorers. train-rescorer does the same first, and reads this stage's section of a config.
    """
    from asrboost.rescorer import released

    plan, inputs = _rescorer.begin(values)
    plan = released.begin_as_released(plan)
    click.echo(released.as_shell(released.training_variables(plan, inputs)) if shell else released.summary(plan))
