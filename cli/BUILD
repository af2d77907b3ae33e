load("//tools:layers.bzl", "embedded", "layer")

layer(
    folders = [
        "compiler",
        ".",
    ],
    generated = [embedded(
        files = glob(["*.in"]),
        function = "pdesmas::detail::StarterTemplate",
        header = "starter.h",
    )],
    deps = [
        "//api",
        "//core",
        "//engine",
        "//study",
        "//study/batch",
        "//study/verify",
        "//transport",
        "@pdesmas_cli11",
        "@pdesmas_spdlog",
    ],
)
