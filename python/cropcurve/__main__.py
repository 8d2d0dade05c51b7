"""The `cropcurve` command."""

import signal
import sys

from ._core import command


def main() -> int:
    # Python would keep Ctrl-C waiting until the command returns. Ending at once is safe: files are renamed into place.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return command(["cropcurve", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
