import ast

from support import ROOT

LAYERS = [
    "base",
    "kaldi",
    "text",
    "features stumps lm",
    "hmm",
    "nbest metrics",
    "lattice",
    "fusion",
    "neural",
    "subclass ssm bbf klhmm rerank ensemble corpora first_pass",
    "scorers pronunciation",
    "rescorer",
    "report transcribe",
    "cli",
]


def test_imports_point_down_and_the_methods_do_not_know_each_other():
    level = {name: index for index, layer in enumerate(LAYERS) for name in layer.split()}
    edges = {
        (path.relative_to(ROOT).parts[1], name.split(".")[1])
        for path in (ROOT / "asrboost").glob("*/**/*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        for name in (
            [node.module]
            if isinstance(node, ast.ImportFrom)
            else [alias.name for alias in node.names]
            if isinstance(node, ast.Import)
            else []
        )
        if name.startswith("asrboost.")
    }
    assert len(edges) > 30
    assert not {(user, used) for user, used in edges if user != used and level[user] <= level[used]}
