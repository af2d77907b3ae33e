load("//:defs.bzl", "pdesmas_binary")
load("//tools:flags.bzl", "COPTS")

# The shipped models see the public API and nothing else.
cc_library(
    name = "models",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = ["models.h"],
    copts = COPTS,
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = ["//:pdesmas"],
)

pdesmas_binary(
    name = "pdesmas",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [":models"],
)
