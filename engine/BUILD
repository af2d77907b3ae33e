load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//clp",
    "//core",
    "//ssv",
    "//throttling",
    "//timewarp",
    "//transport",
])
