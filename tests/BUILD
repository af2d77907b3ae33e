load("//tools:unit.bzl", "one_unit", "test_suite_in_one_unit")

cc_library(
    name = "support",
    testonly = True,
    srcs = [one_unit(
        "support",
        glob(["support/*.cc"]),
    )],
    textual_hdrs = glob(["support/*.cc"]),
    hdrs = glob(["support/*.h"]),
    linkopts = ["-Wl,--wrap=" + function for function in [
        "_ZNSt6chrono3_V212steady_clock3nowEv",
        "_ZNSt6chrono3_V212system_clock3nowEv",
        "clock_gettime",
    ]],
    linkstatic = True,
    deps = [
        "//alp",
        "//api",
        "//core",
        "//engine",
        "@pdesmas_gtest",
    ],
)

# Everything up to the engines, in one process. CI also runs it under the sanitizers.
test_suite_in_one_unit(
    name = "kernel",
    shard_count = 4,
    deps = [
        ":support",
        "//alp",
        "//api",
        "//api/components",
        "//clp",
        "//core",
        "//engine",
        "//metasim",
        "//ssv",
        "//study/batch",
        "//study/verify",
        "//throttling",
        "//timewarp",
        "//timewarp/routing",
        "//transport",
        "@pdesmas_gtest",
        "@pdesmas_highway",
        "@pdesmas_random123",
    ],
)

cc_library(
    name = "model_sources",
    testonly = True,
    textual_hdrs = glob(["models/*"]),
    deps = ["//:pdesmas"],
)

cc_binary(
    name = "test_models",
    testonly = True,
    srcs = [one_unit(
        "test_models",
        glob(["models/*.cc"]),
    )],
    deps = [":model_sources"],
)

cc_binary(
    name = "faulty_system.so",
    testonly = True,
    srcs = ["faulty_system.cc"],
    linkshared = True,
)

cc_binary(
    name = "large_batch",
    testonly = True,
    srcs = ["large_batch.cc"],
    deps = ["//transport"],
)

# The built programs, run as a user would.
test_suite_in_one_unit(
    name = "program",
    data = glob(["formats/**"]) + [
        ":faulty_system.so",
        ":large_batch",
        ":test_models",
        "probe.js",
        "//:docs",
        "//agents:pdesmas",
        "//bench:flocking",
        "//bench:unseen_models",
        "//examples",
        "//tests/released",
        "//tools:cluster",
    ],
    shard_count = 4,
    deps = [
        "@pdesmas_gtest",
        "@pdesmas_json",
    ],
)
