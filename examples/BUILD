package(default_visibility = ["//tests:__pkg__"])

exports_files(["rumour.cc"])

cc_binary(
    name = "rumour",
    srcs = ["rumour.cc"],
    deps = ["//:pdesmas"],
)
