find_package(GTest REQUIRED)

# Makes the GoogleTest program test_<name> from a folder, linked to the libraries named after it.
function(splinecast_test name folder)
  add_executable(test_${name})
  splinecast_sources(test_${name} ${folder})
  # The tests' time is spent in the libraries, and optimising their own code doubles its build.
  target_compile_options(test_${name} PRIVATE -O0)
  target_include_directories(test_${name} PRIVATE "${PROJECT_SOURCE_DIR}/tests")
  target_link_libraries(test_${name} PRIVATE GTest::gtest_main ${ARGN})
  add_test(NAME ${name} COMMAND test_${name} --gtest_brief=1)
endfunction()

foreach(folder spline filter fit fit/solve fit/grid fit/curve fit/band fit/cloud mesh scan)
  string(REPLACE "/" "_" name ${folder})
  splinecast_test(${name} core/${folder} splinecast::core)
endforeach()
target_include_directories(test_spline PRIVATE "${PROJECT_SOURCE_DIR}/core")
target_include_directories(test_fit_solve PRIVATE "${PROJECT_SOURCE_DIR}/core")
target_include_directories(test_mesh PRIVATE "${PROJECT_SOURCE_DIR}/core")

splinecast_test(jobs tools/jobs splinecast::jobs)

add_subdirectory(converters)
add_subdirectory(occt_bridge)
add_subdirectory(properties)

# Debian's Python modules are seen by the system's interpreter, which need not be the first on PATH.
find_program(SPLINECAST_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" "test_*.py")
if(NOT SPLINECAST_BUILD_PYTHON)
  list(FILTER scripts EXCLUDE REGEX "^tools/python/")
endif()
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "test_|\\.py$" "" name ${script})
  add_test(NAME ${name} COMMAND ${SPLINECAST_PYTHON} -B -m pytest -q tests/${script}
           WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "SPLINECAST_BUILD=${PROJECT_BINARY_DIR};OMP_NUM_THREADS=1;OPENBLAS_NUM_THREADS=1")
endforeach()
