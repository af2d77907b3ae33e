load("//tools:layers.bzl", "layer")

layer(
    folders = [
        "agents",
        "output",
        "events",
        "fields",
        "state_saving",
        "rollback",
        "cycle",
        "worker",
        "population",
        "direct",
        "team",
        "scheduler",
    ],
    deps = [
        "//api",
        "//clp",
        "//core",
        "//ssv",
        "//timewarp",
        "//timewarp/routing",
        "@pdesmas_robin_map",
    ],
)
