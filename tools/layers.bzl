"""The architecture: a package may depend only on the packages listed before it."""

_LAYERS = [
    "core",
    "transport",
    "throttling",
    "timewarp",
    "ssv",
    "clp",
    "alp",
    "engine",
    "metasim",
    "experiment",
    "cli",
    "",  # the public API; models see nothing else
]

def layer(deps = []):
    """Declares the calling package as one library, visible to later layers and the tests.

    Args:
      deps: the layers and system libraries that it includes.
    """
    name = native.package_name()
    later = _LAYERS[_LAYERS.index(name) + 1:]
    native.cc_library(
        name = name,
        srcs = native.glob(["*.cc"]),
        hdrs = native.glob(["*.h"]),
        deps = deps,
        linkstatic = True,
        visibility = ["//{}:__pkg__".format(package) for package in later + ["tests"]],
    )
