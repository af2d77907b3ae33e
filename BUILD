cc_library(
    name = "pdesmas",
    hdrs = ["pdesmas.h"],
    visibility = ["//visibility:public"],
    deps = [
        "//alp",
        "//cli",
        "//core",
    ],
)
