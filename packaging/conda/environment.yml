# What the CMake build and the Python package need, from conda-forge.
name: pdesmas
channels:
  - conda-forge
dependencies:
  - cli11
  - cmake
  - eigen
  - gxx_linux-64  # on Arm, gxx_linux-aarch64
  - icu
  - libboost-headers
  - libhwy
  - make
  - metis
  - nlohmann_json
  - nodejs  # its npm fetches Chart.js
  - openmpi>=5
  - pandas
  - pkg-config
  - spdlog
  - tomlplusplus
  - tsl_robin_map
  - xxhash
  - zlib
