load("//tools:layers.bzl", "embedded", "layer")

layer(generated = [embedded(
    files = glob([
        "*.html",
        "*.js",
    ]) + ["@pdesmas_chart_js//:chart.min.js"],
    function = "pdesmas::detail::ReportAsset",
    header = "assets.h",
)])
