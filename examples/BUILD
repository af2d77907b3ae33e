load("//:defs.bzl", "pdesmas_binary")

_PROGRAMS = [source[:-len(".cc")] for source in glob(["*.cc"])]

[
    pdesmas_binary(
        name = name,
        srcs = [name + ".cc"],
        deps = ["//agents:models"] if name == "punctual" else [],
    )
    for name in _PROGRAMS
]

filegroup(
    name = "examples",
    srcs = _PROGRAMS + glob(["*.*"]),
    visibility = ["//tests:__pkg__"],
)
