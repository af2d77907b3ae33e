# Defines the target pdesmas::pdesmas, wherever this folder has been unpacked.
if(TARGET pdesmas::pdesmas)
  return()
endif()

# The libraries that ours needs: pkg-config's modules, and flags.
separate_arguments(_pdesmas_modules UNIX_COMMAND [[@MODULES@]])
separate_arguments(_pdesmas_includes UNIX_COMMAND [[@INCLUDES@]])
separate_arguments(_pdesmas_libraries UNIX_COMMAND [[@LIBRARIES@]])
if(_pdesmas_modules)
  include(CMakeFindDependencyMacro)
  find_dependency(PkgConfig)
  pkg_check_modules(pdesmas_needs REQUIRED QUIET IMPORTED_TARGET ${_pdesmas_modules})
  list(INSERT _pdesmas_libraries 0 PkgConfig::pdesmas_needs)
endif()

get_filename_component(_pdesmas_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_pdesmas_prefix "${_pdesmas_prefix}/../../.." ABSOLUTE)
add_library(pdesmas::pdesmas STATIC IMPORTED)
# With no build type CMake does not optimise, which makes a simulation many times slower.
set_target_properties(pdesmas::pdesmas PROPERTIES
  IMPORTED_LOCATION "${_pdesmas_prefix}/lib/libpdesmas.a"
  INTERFACE_INCLUDE_DIRECTORIES "${_pdesmas_prefix}/include"
  INTERFACE_COMPILE_FEATURES cxx_std_20
  INTERFACE_COMPILE_OPTIONS "${_pdesmas_includes};-ffp-contract=off;-fno-math-errno;$<$<CONFIG:>:-O2>"
  INTERFACE_LINK_LIBRARIES "${_pdesmas_libraries}")
foreach(_pdesmas_name prefix modules includes libraries)
  unset(_pdesmas_${_pdesmas_name})
endforeach()
