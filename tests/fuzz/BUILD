_TARGETS = [source[:-len(".cc")] for source in glob(["*.cc"])]

# tools/fuzz builds and runs them.
[
    cc_binary(
        name = name,
        srcs = [
            name + ".cc",
            "input.h",
        ],
        linkopts = ["-fsanitize=fuzzer"],
        tags = ["manual"],
        deps = [
            "//agents:models",
            "//alp",
            "//api",
            "//core",
            "//engine",
            "//engine/checkpoint",
            "//study",
            "//study/batch",
            "//study/schedule",
            "//timewarp",
        ],
    )
    for name in _TARGETS
]
