load("//tools:layers.bzl", "layer")

layer(deps = [
    "//core",
    "//ssv",
    "//throttling",
    "//timewarp",
    "@pdesmas_metis",
    "@pdesmas_robin_map",
])
