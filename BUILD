cc_library(
    name = "pdesmas",
    hdrs = ["pdesmas.h"],
    visibility = ["//visibility:public"],
    deps = [
        "//api",
        "//api/components",
        "//cli",
        "//core",
        "//study/batch",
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
