load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//ssv",
    "//throttling",
    "//timewarp",
    "@robin_map",
])
