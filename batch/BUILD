load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//core",
    "//engine",
    "//experiment",
    "//schedule",
    "//transport",
    "@pdesmas_json",
    "@pdesmas_spdlog",
])
