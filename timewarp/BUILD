load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//transport",
    "@pdesmas_robin_map",
])
