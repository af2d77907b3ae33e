load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "geometry",
        ".",
        "entries",
    ],
    deps = [
        "//core",
        "//timewarp",
    ],
)
