load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
])
