# Sets `chart_js` to the copy of Chart.js that the reports are to embed.

option(PDESMAS_REQUIRE_CHART_JS "Fail, and not just warn, if Chart.js cannot be had" OFF)
set(chart_js_version 3.9.1)
set(chart_js_sha256 fbc45926e6b46845a0f905552a0e0b1331049bff1115ecf94dbe0904d895e710)
set(chart_js "${PROJECT_BINARY_DIR}/chart.min.js")

# Sets `result` to the file, or to nothing if npm cannot get it.
function(pdesmas_download_chart_js result)
  set(folder "${PROJECT_BINARY_DIR}/chart.js")
  set(file "${folder}/package/dist/chart.min.js")
  find_program(PDESMAS_NPM npm NO_CMAKE_FIND_ROOT_PATH)
  if(PDESMAS_NPM AND NOT EXISTS "${file}")
    message(STATUS "Fetching Chart.js ${chart_js_version} with npm")
    file(MAKE_DIRECTORY "${folder}")
    # Node does not read the variable in which a site names its own certificates.
    if(NOT DEFINED ENV{NODE_EXTRA_CA_CERTS} AND DEFINED ENV{SSL_CERT_FILE})
      set(ENV{NODE_EXTRA_CA_CERTS} "$ENV{SSL_CERT_FILE}")
    endif()
    execute_process(
      COMMAND "${PDESMAS_NPM}" pack --loglevel error --cache cache "chart.js@${chart_js_version}"
      WORKING_DIRECTORY "${folder}" TIMEOUT 60 OUTPUT_QUIET RESULT_VARIABLE failed)
    if(NOT failed)
      file(ARCHIVE_EXTRACT INPUT "${folder}/chart.js-${chart_js_version}.tgz" DESTINATION "${folder}")
    endif()
  endif()
  if(EXISTS "${file}")
    file(SHA256 "${file}" sha256)
    if(NOT sha256 STREQUAL chart_js_sha256)
      message(FATAL_ERROR "${file} does not have the checksum of Chart.js ${chart_js_version}")
    endif()
    set(${result} "${file}" PARENT_SCOPE)
  endif()
endfunction()

find_file(PDESMAS_CHART_JS chart.min.js PATH_SUFFIXES share/javascript/chart.js
  DOC "dist/chart.min.js of Chart.js 3")
set(found "${PDESMAS_CHART_JS}")
if(NOT found)
  pdesmas_download_chart_js(found)
endif()
if(found)
  configure_file("${found}" "${chart_js}" COPYONLY)
elseif(PDESMAS_REQUIRE_CHART_JS)
  message(FATAL_ERROR "Chart.js was not found, and npm could not fetch it")
else()
  message(WARNING "Chart.js was not found, so reports will have no plots. To get them, install "
    "npm, or set PDESMAS_CHART_JS to dist/chart.min.js of Chart.js ${chart_js_version}.")
  file(CONFIGURE OUTPUT "${chart_js}" CONTENT "")
endif()
