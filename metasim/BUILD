load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//throttling",
    "@pdesmas_boost_math",
])
