load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//checkpoint",
    "//core",
    "//engine",
    "//experiment",
    "//schedule",
    "//transport",
    "@pdesmas_json",
    "@pdesmas_spdlog",
])
