from examples import each_example


def test_the_example_in_each_stages_help_runs(stage, trained):
    for words in each_example(stage):
        stage(*words)
