# For rattler-build; see docs/installing.md. The Python package is apart, so that it suits any Python.
recipe:
  name: pdesmas
  version: 0.2.0

source:
  path: ../..

outputs:
  - package:
      name: pdesmas-python
    build:
      noarch: python
      script: python -m pip install --no-deps --no-build-isolation ./python
    requirements:
      host:
        - pip
        - python >=3.10
        - setuptools >=61
      run:
        - numpy >=1.23
        - pandas >=1.5
        - python >=3.10

  - package:
      name: pdesmas
    build:
      skip: not linux
      script:
        - >-
          cmake -B build ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE= -DPDESMAS_REQUIRE_CHART_JS=ON
          -DPDESMAS_PYTHON_DIR= -DPDESMAS_MODEL_COMPILER="${PREFIX}/bin/$(basename "${CXX}")"
        - cmake --build build --parallel "${CPU_COUNT}"
        - cmake --install build
    requirements:
      build:
        - ${{ compiler('cxx') }}
        - cmake
        - make
        - nodejs
      host:
        - cli11
        - eigen
        - fmt
        - icu
        - libboost-headers
        - libhwy
        - metis
        - nlohmann_json
        - openmpi >=5
        - spdlog
        - tomlplusplus
        - tsl_robin_map
        - xxhash
        - zlib
      run:
        - ${{ pin_subpackage('pdesmas-python', exact=True) }}
        # A model is compiled where it runs, and needs these.
        - ${{ compiler('cxx') }}
        - ${{ pin_compatible('eigen', upper_bound='x.x') }}
        - zlib
    tests:
      - script:
          - pdesmas new flu
          - python -c "import pdesmas; print(pdesmas.run('flu.cc', until=10).series)"

about:
  license: Apache-2.0
  license_file: LICENSE
  summary: Parallel and distributed agent-based simulation
