"""Compiles several sources as one, which parses Eigen once and inlines across files."""

def one_unit(name, sources):
    """Generates a source file that includes the given ones. Their private names must differ.

    Args:
      name: a name for the file, unique in the calling package.
      sources: files of the calling package, which must also be some library's textual_hdrs.

    Returns:
      The generated file, for a target's srcs.
    """
    includes = ['#include "{}/{}"'.format(native.package_name(), source) for source in sources]
    native.genrule(
        name = name + "_unit",
        outs = [name + "_unit.cc"],
        cmd = "printf '%s\\n' '{}' >$@".format("' '".join(includes)),
    )
    return name + "_unit.cc"

def test_suite_in_one_unit(name, deps, **attributes):
    """Declares the files of the folder `name` as one test program.

    Args:
      name: the folder, and the target.
      deps: what the files include.
      **attributes: for cc_test.
    """
    native.cc_library(
        name = name + "_sources",
        testonly = True,
        textual_hdrs = native.glob([name + "/*"]),
        deps = deps,
    )
    native.cc_test(
        name = name,
        size = "large",
        srcs = [one_unit(name, native.glob([name + "/*.cc"]))],
        linkstatic = True,
        deps = [name + "_sources"],
        **attributes
    )
