from asrboost.base.arrays import Floats, Ints
from asrboost.kaldi.fst import Fst

class Decoder:
    """Searches one graph, one utterance at a time. The graph must have no cycle of epsilon inputs."""

    def __init__(self, graph: Fst, columns: Ints, extra_costs: Floats) -> None:
        """For each input label of the graph: its column of the scores, and a cost to add to its arcs."""

    def search(self, scores: Floats, scale: float, beam: float, max_active: int, lattice_beam: float) -> bool:
        """Search float32 (frames, columns) of log-likelihoods. Return whether a final state was reached.

        If none was, the results are the paths to any state.
        """

    def best_path(self) -> Ints:
        """Return the input labels of the last search's best path."""

    def raw_lattice(self) -> tuple[int, Ints, Floats]:
        """Return the start node (-1 if there is no path), the arcs, and their graph and acoustic costs.

        An arc is its source, its target (-1 for a final cost), its input label and its word.
        """
