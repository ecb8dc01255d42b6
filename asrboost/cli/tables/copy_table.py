import click

from asrboost.cli.stage import progress, stage

TYPES = ("matrix", "vector", "int-vector", "int-pairs", "scalar", "scores", "posterior", "lattice")


@stage("copy-table", "scp:data/dev/feats.scp ark,t:-")
@click.option("--type", "kind", type=click.Choice(TYPES), default="matrix", help="Read and write objects of this type.")
@click.option(
    "--binary/--no-binary", default=True, help="Write a single object in binary form. For a table, WSPEC sets the form."
)
@click.argument("rspec")
@click.argument("wspec")
def command(kind: str, binary: bool, rspec: str, wspec: str) -> None:
    """Copy a Kaldi table, between archive and scp, binary and text.

    If neither argument is a table specifier, copy one object that has no key, such as final.mat.
    """
    from asrboost.base.tally import Tally
    from asrboost.kaldi.codecs import BY_NAME
    from asrboost.kaldi.specifiers import is_specifier
    from asrboost.kaldi.tables import read_object, read_table, write_object, write_table

    codec = BY_NAME[kind]
    if not is_specifier(rspec) and not is_specifier(wspec) and not rspec.endswith((".ark", ".scp")):
        write_object(wspec, codec, read_object(rspec, codec), binary)
        return
    tally = Tally()
    with write_table(wspec, codec) as write:
        for key, value in progress(read_table(rspec, codec)):
            write(key, value)
            tally.done += 1
        tally.finish(may_be_empty=True)
