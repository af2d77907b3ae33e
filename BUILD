cc_library(
    name = "pdesmas",
    hdrs = ["pdesmas.h"],
    visibility = ["//visibility:public"],
    deps = [
        "//alp",
        "//batch",
        "//cli",
        "//components",
        "//core",
        "//throttling",
    ],
)

filegroup(
    name = "docs",
    srcs = ["README.md"] + glob([
        "docs/*",
        "experiments/**",
    ]),
    visibility = ["//tests:__pkg__"],
)
