load("//tools:layers.bzl", "layer")

layer(deps = [
    "@eigen",
    "@random123",
    "@xxhash",
])
