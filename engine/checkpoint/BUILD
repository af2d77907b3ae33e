load("//tools:layers.bzl", "layer")

layer(deps = [
    "//api",
    "//core",
    "//engine",
    "@pdesmas_json",
    "@pdesmas_xxhash",
])
