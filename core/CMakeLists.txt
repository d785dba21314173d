find_package(TBB REQUIRED)
find_package(hwy REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(FFTW3 REQUIRED IMPORTED_TARGET GLOBAL fftw3)

splinecast_library(core spline filter fit fit/grid fit/curve fit/band fit/cloud scan)
target_link_libraries(splinecast_core PRIVATE TBB::tbb hwy::hwy PkgConfig::FFTW3)
