load("//tools:layers.bzl", "layer")

layer(deps = [
    "//clp",
    "//core",
    "//ssv",
    "//throttling",
    "//timewarp",
    "@eigen",
    "@robin_map",
])
