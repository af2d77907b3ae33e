# For the test that compares it with our Boids. bench/run builds the yardsticks with their own flags.
cc_binary(
    name = "flocking",
    srcs = ["yardsticks/flocking.cc"],
    visibility = ["//tests:__pkg__"],
)
