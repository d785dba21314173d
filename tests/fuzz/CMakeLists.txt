# A project of its own, since libFuzzer needs Clang and the parsers need little of the rest.
# run.py builds and runs it.
cmake_minimum_required(VERSION 3.22)
project(splinecast_fuzz LANGUAGES C CXX)

set(root "${PROJECT_SOURCE_DIR}/../..")
include("${root}/tools/cmake/targets.cmake")
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET fmt libhwy liblzf libzip pugixml tbb zlib)

set(CMAKE_UNITY_BUILD ON)
add_executable(fuzz_parsers)
splinecast_sources(fuzz_parsers .
  ../../converters/io ../../converters/text ../../converters/scan ../../converters/geo
  ../../converters/model)
foreach(name array axis ellipsoid evaluate kd_tree network_check network_shape parallel parameter_line
             refine rows_simd samples spline stencil text trim units)
  target_sources(fuzz_parsers PRIVATE "${root}/core/spline/${name}.cpp")
endforeach()
file(GLOB repair CONFIGURE_DEPENDS "${root}/core/mesh/repair/*.cpp" "${root}/core/mesh/sides.cpp")
target_sources(fuzz_parsers PRIVATE ${repair})
set_source_files_properties(${repair} PROPERTIES UNITY_GROUP repair)
target_sources(fuzz_parsers PRIVATE "${root}/occt_bridge/exchange/text.cpp")
# read_scan() would bring in the detection of grids, and with it most of core.
set_source_files_properties("${root}/converters/scan/scan_file.cpp" PROPERTIES HEADER_FILE_ONLY ON)
target_include_directories(fuzz_parsers PRIVATE
  "${root}/core" "${root}/core/include" "${root}/converters" "${root}/converters/include"
  "${root}/occt_bridge" "${root}/tests")
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_definitions(fuzz_parsers PRIVATE _GLIBCXX_ASSERTIONS)
target_compile_options(fuzz_parsers PRIVATE -O1 -gline-tables-only ${sanitizers})
target_link_options(fuzz_parsers PRIVATE ${sanitizers})
target_link_libraries(fuzz_parsers PRIVATE PkgConfig::LIBRARIES ${CMAKE_DL_LIBS})
