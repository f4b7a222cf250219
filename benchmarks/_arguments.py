"""The command line of a benchmark that has several parts."""

import argparse


def parser_for(description, parts, *, seeds=None):
    """Parses to `parts`, all by default. With `seeds`, it has `--seeds` and `--cached` as well."""

    def part(name):
        if name not in parts:
            raise argparse.ArgumentTypeError(f"there is no part {name!r}")
        return name

    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", type=part, default=list(parts), help=f"{', '.join(parts)}; all by default")
    if seeds:
        parser.add_argument("--seeds", type=int, default=seeds, help="start no run with a later seed")
        parser.add_argument("--cached", action="store_true", help="report the finished runs, and start no others")
    return parser
