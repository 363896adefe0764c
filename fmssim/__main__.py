"""The `fmssim` program, which `python -m fmssim` starts too."""

import atexit
import gc


def start() -> None:
    # Importing Numba, SciPy and Plotly makes very many objects that live to the end. Searching them for
    # garbage, again and again and once more on exit, would take a third of the wait around a search.
    gc.set_threshold(50_000, 4, 1)
    atexit.register(gc.freeze)

    from fmssim.cli.app import main

    main()


if __name__ == "__main__":
    start()
