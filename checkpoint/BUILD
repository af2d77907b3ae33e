load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "@pdesmas_json",
    "@pdesmas_xxhash",
])
