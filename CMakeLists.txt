# The build for packagers and clusters; see docs/installing.md. The tests are built with Bazel.
cmake_minimum_required(VERSION 3.20)

file(STRINGS api/version.h version REGEX "kVersion")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)+" version "${version}")
project(pdesmas VERSION "${version}" LANGUAGES CXX)

include(packaging/cmake/dependencies.cmake)
include(packaging/cmake/chart_js.cmake)
include(packaging/cmake/sources.cmake)

pdesmas_layer_units(units)
pdesmas_embed(report study/report/assets.h pdesmas::detail::ReportAsset
  PATTERNS study/report/*.html study/report/*.js FILES "${chart_js}")
pdesmas_embed(starter cli/starter.h pdesmas::detail::StarterTemplate PATTERNS cli/*.in)
file(GLOB models CONFIGURE_DEPENDS agents/*.cc)
list(FILTER models EXCLUDE REGEX "/main\\.cc$")

add_library(pdesmas STATIC ${units} ${report} ${starter} ${models})
target_include_directories(pdesmas PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(pdesmas PUBLIC ${dependencies})
target_compile_features(pdesmas PUBLIC cxx_std_20)
# Results must not depend on the processor, so a*b+c is never fused. With no build type CMake does
# not optimise, which makes a simulation many times slower.
target_compile_options(pdesmas PUBLIC -ffp-contract=off -fno-math-errno "$<$<CONFIG:>:-O2;-DNDEBUG>")
# On Arm, GCC would remark on a change of ABI in its version 10.
target_compile_options(pdesmas PUBLIC -Wno-psabi)

add_executable(program agents/main.cc)
target_link_libraries(program PRIVATE pdesmas)
set_target_properties(program PROPERTIES OUTPUT_NAME pdesmas INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(pdesmas program PROPERTIES CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF)

include(packaging/cmake/install.cmake)
