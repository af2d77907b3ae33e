load("//tools:layers.bzl", "layer")

layer(deps = [
    "//api",
    "//core",
    "//engine",
    "//study",
    "//study/batch",
    "//study/verify",
    "//transport",
    "@pdesmas_cli11",
    "@pdesmas_spdlog",
])
