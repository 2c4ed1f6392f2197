"""Which release this is, and whether its hot loops are compiled."""

from importlib.metadata import version

import coloring.graph

VERSION = version("dyncolor")
MODE = "interpreted" if coloring.graph.__file__.endswith(".py") else "compiled"
