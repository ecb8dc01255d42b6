"""An acoustic model, and the folder that Kaldi keeps one in."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from asrboost.base.outputs import open_output
from asrboost.kaldi.gmm import Gmms, write_gmm_model
from asrboost.kaldi.tokens import BINARY_MARK
from asrboost.kaldi.topology import Topology
from asrboost.kaldi.transitions import TransitionModel, pack_transition_model
from asrboost.kaldi.tree import Tree, write_tree


@dataclass(frozen=True)
class AcousticModel:
    """A GMM-HMM: the state-tying tree, the transitions, and a mixture for each pdf."""

    tree: Tree
    transitions: TransitionModel
    gmms: Gmms


def save_model(folder: Path, model: AcousticModel) -> None:
    """Write the model as Kaldi's ``tree`` and ``final.mdl``."""
    write_tree(folder / "tree", model.tree)
    write_gmm_model(folder / "final.mdl", model.transitions, model.gmms)


def save_hmms(folder: Path, topology: Topology, tree: Tree) -> None:
    """Write what a graph needs of a model that scores its states by other means."""
    write_tree(folder / "tree", tree)
    with open_output(folder / "final.mdl") as sink:
        sink.write(BINARY_MARK + pack_transition_model(new_transitions(topology, tree)))


def new_transitions(topology: Topology, tree: Tree) -> TransitionModel:
    """Give each pdf that a phone's state can have a transition-state, with the topology's probabilities."""
    tuples = []
    probabilities = [1.0]
    for phone in sorted(topology.entry_of_phone):
        for index, state in enumerate(topology.hmm(phone)[:-1]):
            for pdf in sorted(tree.possible_pdfs(phone, state.forward_class)):
                tuples.append((phone, index, pdf, pdf))
                probabilities += [probability for _, probability in state.transitions]
    return TransitionModel(topology, np.array(tuples, np.int32), np.log(probabilities).astype(np.float32))
