load("//tools:layers.bzl", "layer")

layer(deps = [
    "@boost_math",
    "@eigen",
    "@random123",
    "@xxhash",
])
