load("//:defs.bzl", "pdesmas_binary")

# For the test that compares it with our Boids. bench/run builds the yardsticks with their own flags.
cc_binary(
    name = "flocking",
    srcs = ["yardsticks/flocking.cc"],
    visibility = ["//tests:__pkg__"],
)

# Users' models, for bench/defaults and bench/whole.
_MODELS = [source[:-len(".cc")] for source in glob([
    "models/*.cc",
    "programs/*.cc",
])]

[
    pdesmas_binary(
        name = name,
        srcs = [name + ".cc"],
        copts = ["-Wno-missing-field-initializers"],
    )
    for name in _MODELS
]

filegroup(
    name = "unseen_models",
    srcs = _MODELS,
    visibility = ["//tests:__pkg__"],
)
