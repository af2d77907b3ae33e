"""What a Bazel project needs to build on pdesmas."""

load("//tools/third_party:libraries.bzl", "pdesmas_libraries")
load("//tools/third_party:offline.bzl", "offline_toolchain_repositories")
load("//tools:flags.bzl", "COPTS")

def pdesmas_workspace(offline = True):
    """Declares the repositories that pdesmas needs. Call it from WORKSPACE.

    Args:
      offline: whether to stand in for the rules that Debian's Bazel would otherwise download.
    """
    if offline:
        offline_toolchain_repositories()
    pdesmas_libraries()

def pdesmas_binary(name, copts = [], deps = [], **attributes):
    """A cc_binary that uses pdesmas, with the flags that its results and speed depend on.

    Args:
      name: the target.
      copts: further flags.
      deps: further libraries.
      **attributes: for cc_binary.
    """
    native.cc_binary(name = name, copts = COPTS + copts, deps = ["@pdesmas"] + deps, **attributes)
