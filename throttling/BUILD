load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "@pdesmas_boost_math",
    "@pdesmas_robin_map",
])
