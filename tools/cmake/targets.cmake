# The settings that every target of the project shares.

# Gives a target the sources under the folders named after it. In a unity build each folder is one
# translation unit, so that its heavy headers are parsed once.
function(splinecast_sources target)
  foreach(folder IN LISTS ARGN)
    file(GLOB sources CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*.cpp")
    target_sources(${target} PRIVATE ${sources})
    string(MAKE_C_IDENTIFIER "${folder}" group)
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP "${group}")
    # Highway includes such a file once for each instruction set, so it must stand alone.
    list(FILTER sources INCLUDE REGEX "_simd\\.cpp$")
    set_source_files_properties(${sources} PROPERTIES
      SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "-fopenmp-simd;-fno-trapping-math")
  endforeach()
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD_MODE GROUP
    CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON
    RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -fno-math-errno -fno-semantic-interposition
    $<$<BOOL:${SPLINECAST_WARNINGS_AS_ERRORS}>:-Werror>)
endfunction()

# Makes splinecast::<name> from the source folders named after it. Public headers are in include/;
# private ones are included by their path from the library's folder.
function(splinecast_library name)
  set(target splinecast_${name})
  add_library(${target} STATIC)
  add_library(splinecast::${name} ALIAS ${target})
  splinecast_sources(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(${target}
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endfunction()
