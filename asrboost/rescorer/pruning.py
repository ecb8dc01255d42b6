"""Leave out of a trained rescorer's plan all that has no say in its choices."""

from dataclasses import replace

from asrboost.fusion.candidates import tables_in
from asrboost.fusion.chooser import load_chooser
from asrboost.fusion.weights import read_weights
from asrboost.rescorer.choosing import CHOOSER
from asrboost.rescorer.passes import Pass, Plan

LATTICE_WEIGHTS = "lattice_weights.yaml"


def pruned(plan: Plan) -> Plan:
    """Return the plan without the scorers that have no weight, and without an encoder that nothing listens to."""
    first = _with_only(plan.first, _heeded(plan.first) if plan.uses_first_pass else set())
    passes = (first, *(_with_only(item, _heeded(item)) for item in plan.passes[1:]))
    listens = any(item.acoustic or item.searches for item in passes)
    return replace(plan, passes=passes, adapted=plan.adapted and listens, encoder=plan.encoder if listens else None)


def _heeded(step: Pass) -> set[str]:
    names = read_weights(step.fusion / "weights.yaml").weighted
    if step.lattice_scorers and (step.fusion / LATTICE_WEIGHTS).exists():
        names |= read_weights(step.fusion / LATTICE_WEIGHTS).weighted
    if (step.fusion / CHOOSER).exists():
        names |= {"parts", *tables_in(load_chooser(step.fusion / CHOOSER).names)}
    # On a lattice, the KL-HMM's network also finds the phones' times for the other acoustic scorers.
    if "klhmm" in step.lattice_scorers and _with_only(step, names).acoustic:
        names.add("klhmm")
    return names


def _with_only(step: Pass, names: set[str]) -> Pass:
    scorers = {scorer: folder for scorer, folder in step.scorers.items() if scorer.name in names}
    on_lattices = tuple(name for name in step.lattice_scorers if name in names)
    return replace(step, scorers=scorers, lattice_scorers=on_lattices)
