load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "placement",
        ".",
    ],
    deps = [
        "//core",
        "//ssv",
        "//throttling",
        "//timewarp",
        "@pdesmas_eigen",
        "@pdesmas_metis",
        "@pdesmas_robin_map",
    ],
)
