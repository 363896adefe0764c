"""`python -m fmssim` is the same as `fmssim`."""

from fmssim.cli.app import main

if __name__ == "__main__":
    main()
