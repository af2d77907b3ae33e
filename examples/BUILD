package(default_visibility = ["//tests:__pkg__"])

exports_files(["rumour.cc"])

cc_binary(
    name = "rumour",
    srcs = ["rumour.cc"],
    deps = ["//:pdesmas"],
)

cc_binary(
    name = "punctual",
    srcs = ["punctual.cc"],
    deps = [
        "//:pdesmas",
        "//agents:models",
    ],
)
