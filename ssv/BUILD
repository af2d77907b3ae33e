load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "geometry",
        ".",
        "spaces",
        "networks",
    ],
    deps = [
        "//core",
        "//timewarp",
        "@pdesmas_boost_multi_index",
        "@pdesmas_highway",
        "@pdesmas_robin_map",
    ],
)
