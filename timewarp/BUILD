load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//transport",
    "@robin_map",
])
