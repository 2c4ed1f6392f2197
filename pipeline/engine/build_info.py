"""Which release this is, and whether its hot loops are compiled."""

from importlib.metadata import version

import coloring.editor

VERSION = version("dyncolor")
MODE = "interpreted" if coloring.editor.__file__.endswith(".py") else "compiled"
