load("//tools:layers.bzl", "layer")

layer(deps = [
    "//api",
    "//core",
    "//engine",
    "//engine/checkpoint",
    "//study",
    "//study/schedule",
    "//transport",
    "@pdesmas_spdlog",
])
