load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//throttling",
    "@boost_math",
])
