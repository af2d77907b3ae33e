load("//:defs.bzl", "pdesmas_binary")

_PROGRAMS = [source[:-len(".cc")] for source in glob(["programs/*.cc"])]

# They stand for users' code, which is not held to our warnings.
[
    pdesmas_binary(
        name = name,
        testonly = True,
        srcs = [name + ".cc"],
        copts = ["-w"],
    )
    for name in _PROGRAMS
]

filegroup(
    name = "released",
    testonly = True,
    srcs = _PROGRAMS + glob([
        "*.txt",
        "programs/*.cc",
    ]),
    visibility = ["//tests:__pkg__"],
)
