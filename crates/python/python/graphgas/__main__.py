"""The ``graphgas`` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Run the command, which handles Ctrl-C as the binary does."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(sys.argv[1:]))


if __name__ == "__main__":
    main()
