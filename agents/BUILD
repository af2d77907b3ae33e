# The shipped models see the public API and nothing else.
cc_library(
    name = "models",
    srcs = glob(
        ["*.cc"],
        exclude = ["main.cc"],
    ),
    hdrs = ["models.h"],
    linkstatic = True,
    visibility = ["//visibility:public"],
    deps = ["//:pdesmas"],
)

cc_binary(
    name = "pdesmas",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [":models"],
)
