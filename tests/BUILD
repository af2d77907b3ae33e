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

cc_binary(
    name = "odd_models",
    testonly = True,
    srcs = ["odd_models.cc"],
    deps = ["//:pdesmas"],
)

# The built programs, run as a user would.
cc_test(
    name = "program",
    size = "large",
    srcs = glob(["program/*"]),
    data = [
        ":odd_models",
        "//:docs",
        "//agents:pdesmas",
        "//bench:flocking",
        "//examples:rumour",
        "//examples:rumour.cc",
    ],
    deps = [
        "@gtest",
        "@json",
    ],
)
