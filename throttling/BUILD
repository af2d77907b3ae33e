load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "@boost_math",
    "@robin_map",
])
