load("//:defs.bzl", "pdesmas_binary")

# For the test that compares it with our Boids. bench/run builds the yardsticks with their own flags.
cc_binary(
    name = "flocking",
    srcs = ["yardsticks/flocking.cc"],
    visibility = ["//tests:__pkg__"],
)

# Models of shapes that the engine was not tuned on, for bench/defaults.
_MODELS = [source[:-len(".cc")] for source in glob(["models/*.cc"])]

[
    pdesmas_binary(
        name = name,
        srcs = [name + ".cc"],
    )
    for name in _MODELS
]

filegroup(
    name = "unseen_models",
    srcs = _MODELS,
    visibility = ["//tests:__pkg__"],
)
