find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nanoflann REQUIRED)
find_path(LEMON_INCLUDE_DIR lemon/matching.h REQUIRED)
find_path(OPENSUBDIV_INCLUDE_DIR opensubdiv/far/patchTable.h REQUIRED)
find_library(OPENSUBDIV_LIBRARY osdCPU REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW3 REQUIRED IMPORTED_TARGET GLOBAL fftw3)

splinecast_library(core spline filter fit fit/solve fit/measure fit/search fit/grid fit/curve fit/band fit/cloud
                   fit/loft mesh mesh/repair mesh/cage mesh/layout mesh/network scan)
target_link_libraries(splinecast_core
  PRIVATE TBB::tbb hwy::hwy PkgConfig::FFTW3 $<BUILD_INTERFACE:${OPENSUBDIV_LIBRARY}>
          $<INSTALL_INTERFACE:splinecast::osdCPU> $<BUILD_INTERFACE:Eigen3::Eigen>
          $<BUILD_INTERFACE:nanoflann::nanoflann>)
# Eigen is slow to compile, so a change elsewhere in the folder should not compile it again.
set_source_files_properties(spline/dense.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# LEMON's headers use parts of std::allocator that C++20 removed.
set_source_files_properties(mesh/layout/matching.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS "-std=c++17" COMPILE_DEFINITIONS LEMON_ONLY_TEMPLATES)
target_include_directories(splinecast_core SYSTEM PRIVATE ${LEMON_INCLUDE_DIR} ${OPENSUBDIV_INCLUDE_DIR})
