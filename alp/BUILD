load("//tools:layers.bzl", "layer")

layer(deps = [
    "//clp",
    "//core",
    "//routing",
    "//ssv",
    "//throttling",
    "//timewarp",
    "@pdesmas_eigen",
    "@pdesmas_robin_map",
])
