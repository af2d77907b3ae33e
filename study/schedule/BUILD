load("//tools:layers.bzl", "layer")

layer(deps = [
    "//api",
    "//core",
    "//engine",
    "//transport",
])
