# Defines the target pdesmas::pdesmas, wherever this folder has been unpacked.
if(TARGET pdesmas::pdesmas)
  return()
endif()

include(CMakeFindDependencyMacro)
find_dependency(PkgConfig)
pkg_check_modules(pdesmas_needs REQUIRED QUIET IMPORTED_TARGET
  eigen3 libxxhash ompi-c spdlog tomlplusplus zlib)

get_filename_component(_pdesmas_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_pdesmas_prefix "${_pdesmas_prefix}/../../.." ABSOLUTE)
add_library(pdesmas::pdesmas STATIC IMPORTED)
# With no build type CMake does not optimise, which makes a simulation many times slower.
set_target_properties(pdesmas::pdesmas PROPERTIES
  IMPORTED_LOCATION "${_pdesmas_prefix}/lib/libpdesmas.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_pdesmas_prefix}/include"
  INTERFACE_COMPILE_FEATURES cxx_std_20
  INTERFACE_COMPILE_OPTIONS "-ffp-contract=off;-fno-math-errno;$<$<CONFIG:>:-O2>"
  INTERFACE_LINK_LIBRARIES "PkgConfig::pdesmas_needs;-lhwy;-lmetis;-pthread")
unset(_pdesmas_prefix)
