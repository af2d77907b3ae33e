load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//clp",
    "//core",
    "//routing",
    "//ssv",
    "//throttling",
    "//timewarp",
    "//transport",
])
