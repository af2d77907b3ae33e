cc_library(
    name = "support",
    testonly = True,
    srcs = glob(["support/*.cc"]),
    hdrs = glob(["support/*.h"]),
    linkstatic = True,
    deps = [
        "//alp",
        "//core",
        "//engine",
        "@gtest",
    ],
)

# Everything up to the engines, in one process. CI also runs it under the sanitizers.
cc_test(
    name = "kernel",
    size = "large",
    srcs = glob(["kernel/*"]),
    linkstatic = True,
    deps = [
        ":support",
        "//alp",
        "//clp",
        "//core",
        "//engine",
        "//ssv",
        "//throttling",
        "//timewarp",
        "//transport",
        "@gtest",
        "@highway",
    ],
)
