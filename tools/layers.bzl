"""The architecture: a package may depend only on the packages listed before it."""

load(":flags.bzl", "COPTS")
load(":unit.bzl", "one_unit")

# The CMake build reads this list too.
_LAYERS = [
    "core",
    "transport",
    "throttling",
    "timewarp",
    "timewarp/routing",
    "ssv",
    "clp",
    "api",
    "api/components",
    "alp",
    "engine",
    "engine/checkpoint",
    "metasim",
    "study/schedule",
    "study/verify",
    "study/report",
    "study",
    "study/batch",
    "cli",
    "",  # pdesmas.h, which is all that models see
]

def _files_in(folder, endings):
    prefix = "" if folder == "." else folder + "/"
    return native.glob([prefix + "*" + ending for ending in endings])

def _folder_order_check(folders):
    """Generates an empty file, unless a file includes one from a later folder of its package."""
    package = native.package_name()
    paths = [package if folder == "." else package + "/" + folder for folder in folders]
    native.genrule(
        name = "folder_order",
        srcs = native.glob(["**/*.cc", "**/*.h", "**/*.inc"]),
        outs = ["folder_order.h"],
        tools = ["//tools:check-folder-order"],
        cmd = "$(location //tools:check-folder-order) '{}' $(SRCS) >$@".format(" ".join(paths)),
    )
    return "folder_order.h"

def embedded(header, function, files):
    """Generates a source in which `function`, which `header` declares, returns each file's text."""
    native.genrule(
        name = "embedded",
        srcs = files,
        outs = ["embedded.cc"],
        tools = ["//tools:embed"],
        cmd = "$(location //tools:embed) {}/{} {} $(SRCS) >$@".format(native.package_name(), header, function),
    )
    return "embedded.cc"

def layer(folders = ["."], deps = [], generated = []):
    """Declares the calling package as one library, visible to later layers and the tests.

    Args:
      folders: the package's folders, with "." for its own. Each may include only earlier ones.
      deps: the layers and system libraries that it includes.
      generated: further sources.
    """
    package = native.package_name()
    name = package.split("/")[-1]
    later = _LAYERS[_LAYERS.index(package) + 1:]
    sources = [file for folder in folders for file in _files_in(folder, [".cc"])]
    native.cc_library(
        name = name,
        srcs = [one_unit(name, sources), _folder_order_check(folders)] + generated,
        hdrs = native.glob(["**/*.h"]),
        textual_hdrs = sources + native.glob(["**/*.inc"]),
        copts = COPTS,
        deps = deps,
        linkstatic = True,
        visibility = ["//{}:__pkg__".format(other) for other in later] + ["//tests:__subpackages__"],
    )
