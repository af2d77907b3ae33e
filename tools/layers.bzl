"""The architecture: a package may depend only on the packages listed before it."""

load(":flags.bzl", "COPTS")
load(":unit.bzl", "one_unit")

_LAYERS = [
    "core",
    "transport",
    "throttling",
    "routing",
    "timewarp",
    "ssv",
    "clp",
    "alp",
    "components",
    "engine",
    "checkpoint",
    "schedule",
    "verify",
    "metasim",
    "report",
    "experiment",
    "batch",
    "cli",
    "",  # the public API; models see nothing else
]

def layer(deps = [], generated = []):
    """Declares the calling package as one library, visible to later layers and the tests.

    Args:
      deps: the layers and system libraries that it includes.
      generated: further sources.
    """
    name = native.package_name()
    later = _LAYERS[_LAYERS.index(name) + 1:]
    sources = native.glob(["*.cc"])
    native.cc_library(
        name = name,
        srcs = [one_unit(name, sources)] + generated,
        hdrs = native.glob(["*.h"]),
        textual_hdrs = sources,
        copts = COPTS,
        deps = deps,
        linkstatic = True,
        visibility = ["//{}:__pkg__".format(package) for package in later] + ["//tests:__subpackages__"],
    )
