"""What a first read is busy with. A read from the cache says nothing."""

import sys


def announce(step: str) -> None:
    if sys.stderr is not None:  # print would fall back on stdout
        print(f"{step} ...", file=sys.stderr, flush=True)
