load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "settings",
        "threads",
        "output",
        "balance",
        "sync",
        ".",
    ],
    deps = [
        "//alp",
        "//api",
        "//core",
        "//throttling",
        "//timewarp",
        "//timewarp/routing",
        "//transport",
    ],
)
