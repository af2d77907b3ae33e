load("//tools:layers.bzl", "layer")

layer(deps = [
    "//alp",
    "//batch",
    "//core",
    "//engine",
    "//experiment",
    "//schedule",
    "//throttling",
    "//transport",
    "//verify",
    "@pdesmas_cli11",
    "@pdesmas_json",
    "@pdesmas_spdlog",
])
